// Octal and symbolic modes.
import type { Ownership } from '../../../host/memory/rules';
import { pyStr } from '../../../python/repr';
import type { Value } from '../../../python/values';
import { ModuleFailure } from '../../module';

/** The mode that an entry should have, given the one it has. */
export type ModeRule = (current: Pick<Ownership, 'type' | 'mode'>) => number;

type UserClass = 'u' | 'g' | 'o';

const SHIFT = { u: 6, g: 3, o: 0 };
const SPECIAL_BIT = { u: 0o4000, g: 0o2000, o: 0o1000 };
const CLAUSE = /^([ugo]*|a)((?:[-+=][rwxXstugo]*)*)$/;

/** As results and diffs show it: `0644`, and `02755`. */
export function formatMode(mode: number): string {
  return `0${mode.toString(8).padStart(3, '0')}`;
}

const USUAL_MODES = [
  0o400, 0o440, 0o444, 0o500, 0o550, 0o555, 0o600, 0o640, 0o644, 0o660, 0o664, 0o666, 0o700, 0o711, 0o750, 0o755, 0o770,
  0o775, 0o777,
];

/** Says so when a mode looks like a usual one that was read in the wrong base. */
export function decimalModeHint(written: Value): string | undefined {
  const digits = pyStr(written);
  if (!/^[1-7]\d\d$/.test(digits)) return undefined;
  const isUsualAsDecimal = USUAL_MODES.includes(Number(digits));
  const isUsualAsOctal = /^[0-7]+$/.test(digits) && USUAL_MODES.includes(parseInt(digits, 8));
  if (typeof written === 'string' && isUsualAsDecimal && !isUsualAsOctal) {
    const meant = formatMode(Number(digits));
    return `mode '${digits}' is ${meant} in decimal: a template, such as a loop item, made text of an unquoted ${meant}. Write '${meant}' in quotes where the value is set.`;
  }
  if (typeof written === 'number' && isUsualAsOctal && !isUsualAsDecimal) {
    return `mode ${digits} is a decimal number, and so means ${formatMode(written)}. Write '0${digits}' in quotes.`;
  }
  return undefined;
}

export function parseMode(written: Value, umask: number): ModeRule {
  const text = pyStr(written);
  const octal = /^\s*(?:0o)?([0-7]+)\s*$/i.exec(text)?.[1];
  if (typeof written === 'number' || octal !== undefined) {
    const mode = typeof written === 'number' ? written : parseInt(octal!, 8);
    if (mode >= 0 && mode <= 0o7777) return () => mode;
    throw new ModuleFailure('Invalid mode supplied, only permission info is allowed', { details: mode }).withCode(
      'option-value',
    );
  }
  const clauses = text.split(',').map((clause) => {
    const [, classes, actions] = CLAUSE.exec(clause) ?? [];
    if (classes !== undefined) return { classes, actions: actions!.match(/[-+=][^-+=]*/g) ?? [] };
    const hint = decimalModeHint(written) ?? `'${clause}' is neither.`;
    const details = `bad symbolic permission for mode: ${clause}`;
    throw new ModuleFailure('mode must be in octal or symbolic form', { details }, hint).withCode('option-value');
  });
  return ({ type, mode: before }) => {
    let mode = before;
    for (const { classes, actions } of clauses) {
      const who = [...(classes === '' || classes === 'a' ? 'ugo' : classes)] as UserClass[];
      for (const action of actions) {
        const facts = { mode, searchable: type === 'directory' || (mode & 0o111) !== 0, umask: classes ? 0 : umask };
        for (const userClass of who) mode = act(mode, action, userClass, facts);
      }
    }
    return mode;
  };
}

interface Facts {
  /** The mode before this action, which `u`, `g` and `o` copy from. */
  readonly mode: number;
  readonly searchable: boolean;
  readonly umask: number;
}

function act(mode: number, action: string, userClass: UserClass, facts: Facts): number {
  const bits = [...action.slice(1)].reduce((all, letter) => all | bitsOf(letter, userClass, facts), 0);
  if (action.startsWith('+')) return mode | bits;
  if (action.startsWith('-')) return mode & ~bits;
  return (mode & ~((7 << SHIFT[userClass]) | SPECIAL_BIT[userClass])) | bits;
}

function bitsOf(letter: string, userClass: UserClass, facts: Facts): number {
  const shift = SHIFT[userClass];
  switch (letter) {
    case 'r':
    case 'w':
    case 'x':
      return ({ r: 4, w: 2, x: 1 }[letter] << shift) & ~facts.umask;
    case 'X':
      return facts.searchable ? 1 << shift : 0;
    case 's':
      return userClass === 'o' ? 0 : SPECIAL_BIT[userClass];
    case 't':
      return userClass === 'o' ? SPECIAL_BIT.o : 0;
    default:
      return ((facts.mode >> SHIFT[letter as UserClass]) & 7) << shift;
  }
}
