// A PAM service file, as pam.conf(5) describes it.
import { ModuleFailure } from '../../module';

export const RULE_TYPES = [
  'account',
  '-account',
  'auth',
  '-auth',
  'password',
  '-password',
  'session',
  '-session',
] as const;

const SIMPLE_CONTROLS = [
  'required',
  'requisite',
  'sufficient',
  'optional',
  'include',
  'substack',
  'definitive',
  'binding',
];
const ACTION = /^(ignore|bad|die|ok|done|reset|\d+)$/;
const RETURN_VALUES = `success open_err symbol_err service_err system_err buf_err perm_denied auth_err cred_insufficient
  authinfo_unavail user_unknown maxtries new_authtok_reqd acct_expired session_err cred_unavail cred_expired cred_err
  no_module_data conv_err authtok_err authtok_recover_err authtok_lock_busy authtok_disable_aging try_again ignore abort
  authtok_expired module_unknown bad_item conv_again incomplete default`.split(/\s+/);

const RULE = /^\s*(-?(?:account|auth|password|session))\s+(\[[^\]]*\]|\S+)\s+(\S+)(.*)$/s;
const CONTINUATION = /\\[ \t]*$/;
const TYPE_WIDTH = 10;

export interface Rule {
  readonly type: string;
  readonly control: string;
  readonly modulePath: string;
  readonly arguments: readonly string[];
  /** From its `#` to the end of the line. */
  readonly comment?: string;
}

/** A rule, or anything else: a comment, an `@include`, a blank. It may span several lines of the file. */
export interface PamLine {
  readonly text: string;
  readonly rule?: Rule;
}

export function parsePamFile(text: string): PamLine[] {
  const lines: string[] = [];
  let continues = false;
  for (const line of text === '' ? [] : text.replace(/\n$/, '').split('\n')) {
    lines.push(continues ? `${lines.pop()}\n${line}` : line);
    continues = CONTINUATION.test(line) && !line.includes('#');
  }
  return lines.map(parseLine);
}

function parseLine(text: string): PamLine {
  const joined = text.replace(/\\[ \t]*\n/g, ' ');
  const comment = /#.*/s.exec(joined)?.[0];
  const [, type, control, modulePath, rest] = RULE.exec(joined.replace(/#.*/s, '')) ?? [];
  if (!type || !control || !modulePath) return { text };
  const rule = { type, control: plainControl(control), modulePath, arguments: splitArguments(rest ?? ''), comment };
  return { text: text.includes('\n') ? text : formatRule(rule), rule };
}

export function lineOf(rule: Rule): PamLine {
  return { text: formatRule(rule), rule };
}

export function formatRule({ type, control, modulePath, arguments: words, comment }: Rule): string {
  return [type.padEnd(TYPE_WIDTH), control, modulePath, ...words, ...(comment ? [comment] : [])].join(' ');
}

/** An argument in square brackets may hold spaces. */
export function splitArguments(text: string): string[] {
  return text.match(/\[(?:\\\]|[^\]])*\]\S*|\S+/g) ?? [];
}

/** The same control, however it was spaced. */
export function plainControl(control: string): string {
  if (!control.startsWith('[')) return control;
  const inside = control.replace(/^\[|\]$/g, '').trim();
  return `[${inside.replace(/\s*=\s*/g, '=').replace(/\s+/g, ' ')}]`;
}

/** PAM refuses every login to a service whose file has a control that it does not know. */
export function checkControl(rule: Rule, where: string): void {
  const refuse = (part: string, word: string): never => {
    const message = `Rule ${part}, ${word}, is not valid in rule ${formatRule(rule)}`;
    throw new ModuleFailure(message, {}, `The rule is at ${where}.`).withCode('option-value');
  };
  const { control } = rule;
  if (!control.startsWith('[')) {
    if (!SIMPLE_CONTROLS.includes(control.toLowerCase())) refuse('control', control);
    return;
  }
  for (const pair of control.slice(1, -1).split(' ')) {
    const [value = '', ...action] = pair.toLowerCase().split('=');
    if (!RETURN_VALUES.includes(value)) refuse('control value', value);
    if (!ACTION.test(action.join('='))) refuse('control action', action.join('='));
  }
}
