// The shell text that starts a program as another user.
import { commandLine } from '../../transport/quote';
import type { Become } from '../target';

/** gettext translates nothing when its list of languages starts with C. The second word marks the list as ours. */
const UNTRANSLATED = 'C:tsible:';

/** For the program to run first, so that it has the language that it would have had. */
export const RESTORE_LANGUAGE = `case $LANGUAGE in ${UNTRANSLATED}) unset LANGUAGE;; ${UNTRANSLATED}*) LANGUAGE=\${LANGUAGE#${UNTRANSLATED}};; esac`;

export function becomeCommand(become: Become, argv: readonly string[], sudoPrompt: string): string {
  const { executable, flags, directory } = become;
  const line = methodWords(become, argv, sudoPrompt).join(' ');
  // Under eval, a slip in the user's text fails this step alone, and is reported as the shell words it.
  const step = executable !== undefined || flags !== undefined ? commandLine(['eval', line]) : `exec ${line}`;
  const enter = directory === undefined ? '' : `${commandLine(['cd', '--', directory])} && `;
  return `(export LANGUAGE="${UNTRANSLATED}$LANGUAGE"; ${enter}${step})`;
}

/** The user's executable and flags are shell text already, and so are not quoted. */
function methodWords(become: Become, argv: readonly string[], sudoPrompt: string): string[] {
  const { method, user, password, executable = method, flags = [] } = become;
  const throughShell = [user, '-c', `exec ${commandLine(argv)}`];
  switch (method) {
    case 'su':
      return [executable, ...flags, commandLine(throughShell)];
    case 'runuser':
      // With -u it needs no login shell, but then takes none of the flags that it shares with su.
      return [executable, ...flags, commandLine(flags.length > 0 ? throughShell : ['-u', user, '--', ...argv])];
    case 'doas':
      return [executable, ...flags, commandLine([...(password ? [] : ['-n']), '-u', user, ...argv])];
    case 'sudosu':
      return ['sudo', ...sudoFlags(become), commandLine(['-p', sudoPrompt, 'su', '-l', ...throughShell])];
    case 'sudo': {
      // Under -i and -s a shell expands the arguments once more, so the script travels in a form that it leaves alone.
      const command = [...executable.split(/\s+/), ...flags].some(startsShell) ? hiddenFromShell(argv) : argv;
      return [executable, ...sudoFlags(become), commandLine(['-p', sudoPrompt, '-u', user, ...command])];
    }
  }
}

function sudoFlags({ flags = ['-H', '-S', '-n'], password }: Become): readonly string[] {
  if (!password) return flags;
  const interactive = flags.flatMap(withoutNonInteractive);
  const knowsWhereToAsk = flags.some((flag) => /^(-[A-Za-z]*[AS][A-Za-z]*|--stdin|--askpass)$/.test(flag));
  return knowsWhereToAsk ? interactive : ['-S', ...interactive];
}

function withoutNonInteractive(flag: string): string[] {
  if (flag === '--non-interactive') return [];
  const rest = /^-[A-Za-z]+$/.test(flag) ? flag.replace('n', '') : flag;
  return rest === '-' ? [] : [rest];
}

function startsShell(flag: string): boolean {
  return /^(-[A-Za-z]*[is][A-Za-z]*|--login|--shell)$/.test(flag);
}

/** sudo escapes every special character but `$`. */
function hiddenFromShell(argv: readonly string[]): string[] {
  const format = `exec ${commandLine(argv)}`.replace(/[$%\\'`"]/g, (character) => {
    return `\\${character.charCodeAt(0).toString(8).padStart(3, '0')}`;
  });
  return [argv[0]!, '-c', `eval "\`printf '${format.replaceAll('\\', '\\\\')}'\`"`];
}
