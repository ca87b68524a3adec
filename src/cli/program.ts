import { Command, CommanderError } from 'commander';
import { version } from '../../package.json';
import { ExitCode, TsibleError } from '../errors/error';
import { didYouMean } from '../errors/suggest';
import { COMMANDS } from './commands';
import { printFatal, watchOutput } from './fatal';
import { SHIMMED_PROGRAMS, currentShim } from './shim-call';
import { spellOut } from './spelling';
import { createScreen } from './terminal';

const EXAMPLES = `
Examples:
  tsible run site.yml -i hosts --check --diff
  tsible web -i hosts -m lineinfile -a 'path=/etc/motd line=hello'
  tsible run --help`;

export async function main(written: readonly string[]): Promise<void> {
  watchOutput();
  process.on('uncaughtException', (error) => process.exit(printFatal(error)));
  try {
    const shim = currentShim();
    const args = shim ? [SHIMMED_PROGRAMS.get(shim.program)!, ...written.slice(3)] : withCommandFirst(written);
    await runCommand(await buildProgram(args[0] === 'help' ? args[1] : args[0]), args);
  } catch (error) {
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? ExitCode.ok : ExitCode.usage;
    else process.exitCode = printFatal(error);
  }
}

async function runCommand(program: Command, args: string[]): Promise<void> {
  const [ansibleProgram] = [...SHIMMED_PROGRAMS].find(([, command]) => command === args[0]) ?? [];
  const spelled = ansibleProgram === undefined ? undefined : spellOut(program, args);
  if (!spelled?.asksVersion) return void (await program.parseAsync(spelled?.args ?? args, { from: 'user' }));
  const [{ versionText }, { configure }] = await Promise.all([import('./version'), import('./setup')]);
  const chosen = /(?:^|\0)--ansible-version[=\0]([^\0]*)/.exec(spelled.args.join('\0'))?.[1];
  createScreen().line(versionText(ansibleProgram!, configure({ ansibleVersion: chosen })));
}

/** `-m` or `-a` always means an ad-hoc command, so that a group may share a command's name. */
function withCommandFirst(args: readonly string[]): string[] {
  const [first] = args;
  const isAdhoc = args.some(
    (arg, index) => /^(-[ma]|--module-name|--args)($|=)|^-[ma]./.test(arg) && !takesValue(args[index - 1]),
  );
  if (isAdhoc && !(first === 'adhoc' && hasTwoOperands(args))) return ['adhoc', ...args];
  if (first === undefined || first.startsWith('-') || first === 'help' || COMMANDS.has(first)) return [...args];
  if (args.includes('--list-hosts')) return ['adhoc', ...args];
  const hint = /\.ya?ml$/.test(first) ? `To run a playbook: tsible run ${first}` : didYouMean(first, COMMANDS.keys());
  throw new TsibleError(`unknown command '${first}'`, {
    code: 'usage',
    hint: hint ?? 'An ad-hoc command needs -m or -a. See tsible --help.',
    exitCode: ExitCode.usage,
  });
}

/** The text of a stand-alone edit may itself look like a flag. */
function takesValue(flag: string | undefined): boolean {
  return /^--(line|block|regexp?|replace|search-string|insertafter|insertbefore|after|before|marker.*|attributes)$/.test(
    flag ?? '',
  );
}

/** Tells `tsible adhoc web -m ping` from a command for a group that is itself named `adhoc`. */
function hasTwoOperands(args: readonly string[]): boolean {
  const isSwitch = (arg: string): boolean =>
    /^(-[bCDkKov]+|--(become|check|diff|one-line|ask-[\w-]+|verbose)|--.*=.*)$/.test(arg);
  const isOperand = (arg: string, index: number): boolean => {
    const previous = args[index - 1] ?? '';
    return !arg.startsWith('-') && (!previous.startsWith('-') || isSwitch(previous) || /^-\w./.test(previous));
  };
  return args.filter(isOperand).length >= 2;
}

/** Only the command that was called is loaded, unless that is the one that describes them all. */
async function buildProgram(called: string | undefined): Promise<Command> {
  const program = new Command('tsible')
    .description('Runs Ansible playbooks from Node.')
    .version(`tsible ${version}`, '--version')
    .enablePositionalOptions()
    .addHelpText('after', EXAMPLES)
    .exitOverride();
  for (const [name, { summary, load }] of COMMANDS) {
    const command = program.command(name).description(summary);
    if (called === name || called === 'completion') (await load()).define(command);
  }
  return program;
}
