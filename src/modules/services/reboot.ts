import { setTimeout as sleep } from 'node:timers/promises';
import { UnreachableError } from '../../errors/error';
import { pyRepr } from '../../python/repr';
import { shellQuote } from '../../python/shlex';
import { type Args, defineModule, type ModuleContext, ModuleFailure, NotNative } from '../module';
import { type Output, runScript, surveyHost } from '../programs';

const SECONDS_BETWEEN_TRIES = 1;
const DEFAULT_CONNECT_SECONDS = 10;

const FIND_PROGRAM = `program=$1
shift
section system
uname -s
section paths
[ -e /etc/alpine-release ] && echo /etc/alpine-release
section found
for folder; do [ -x "$folder/$program" ] && echo "$folder/$program"; done
section reboot
for folder; do [ -x "$folder/reboot" ] && echo "$folder/reboot"; done`;

const options = {
  msg: { type: 'str', default: 'Reboot initiated by Ansible', summary: 'What logged-in users are told.' },
  pre_reboot_delay: { type: 'int', default: 0, summary: 'Seconds before the reboot, rounded down to minutes.' },
  post_reboot_delay: { type: 'int', default: 0, summary: 'Seconds to wait before the first try to log in again.' },
  reboot_timeout: {
    type: 'int',
    default: 600,
    aliases: ['reboot_timeout_sec'],
    summary: 'Seconds to wait for the new boot, and again for test_command.',
  },
  connect_timeout: { type: 'int', aliases: ['connect_timeout_sec'], summary: 'Seconds to give each try to log in.' },
  test_command: { type: 'str', default: 'whoami', summary: 'Succeeds once the host is ready.' },
  boot_time_command: {
    type: 'str',
    default: 'cat /proc/sys/kernel/random/boot_id',
    summary: 'Prints something that differs from one boot to the next.',
  },
  reboot_command: { type: 'str', summary: 'The command that reboots, instead of shutdown -r.' },
  search_paths: {
    type: 'strings',
    default: ['/sbin', '/bin', '/usr/sbin', '/usr/bin', '/usr/local/sbin'],
    summary: 'The only folders in which that command is looked for.',
  },
} as const;

type RebootArgs = Args<typeof options>;

export const reboot = defineModule({
  name: 'reboot',
  summary: 'Reboot the host and wait until it is back.',
  effects: 'commands',
  actsOnRunningSystem: true,
  options,
  async run(args, context) {
    if (context.host.machine === context.controller.machine) {
      const message = 'Running reboot with local connection would reboot the control node.';
      throw new ModuleFailure(message, { elapsed: 0, rebooted: false });
    }
    if (context.checkMode !== 'off') return { changed: true, elapsed: 0, rebooted: true };
    const [command, boot] = await Promise.all([
      rebootCommand(context, args),
      runScript(context, args.boot_time_command, []),
    ]);
    if (boot.rc !== 0) {
      const details = `rc: ${boot.rc}, stdout: ${boot.stdout}, stderr: ${boot.stderr}`;
      throw new ModuleFailure(`reboot: failed to get host boot time info, ${details}`, { rebooted: false });
    }

    const started = Date.now();
    const elapsed = (): number => Math.floor((Date.now() - started) / 1000);
    const waitFor = async (what: string, line: string, accepts: (output: Output) => boolean): Promise<void> => {
      if (await succeedsInTime(context, args, line, accepts)) return;
      const message = `Timed out waiting for ${what} (timeout=${args.reboot_timeout})`;
      throw new ModuleFailure(message, { rebooted: true, elapsed: elapsed() });
    };
    // The host may go down before it answers.
    const asked = await answerWithin(args.reboot_timeout, runScript(context, command, []));
    if (asked && asked.rc > 0 && asked.rc < 128) {
      const message = `Reboot command failed. Error was: '${asked.stdout.trim()}, ${asked.stderr.trim()}'`;
      throw new ModuleFailure(message, { rebooted: false, elapsed: elapsed() });
    }
    await sleep(Math.max(0, args.post_reboot_delay) * 1000, undefined, { signal: context.signal });
    await waitFor('last boot time check', args.boot_time_command, ({ stdout }) => !['', boot.stdout].includes(stdout));
    await waitFor('post-reboot test command', args.test_command, () => true);
    return { changed: true, elapsed: elapsed(), rebooted: true };
  },
});

/** A shell command line. */
async function rebootCommand(context: ModuleContext, args: RebootArgs): Promise<string> {
  const custom = args.reboot_command?.trim();
  if (custom?.startsWith('/')) return custom;
  const program = custom?.split(/\s/)[0] ?? 'shutdown';
  const survey = await surveyHost(context, FIND_PROGRAM, [program, ...args.search_paths]);
  const isAlpine = !custom && survey.has('/etc/alpine-release');
  const [path] = survey.lines(isAlpine ? 'reboot' : 'found');
  if (!path)
    throw new ModuleFailure(`Unable to find command "${program}" in search paths: ${pyRepr(args.search_paths)}`);
  if (custom || isAlpine) return shellQuote(path) + (custom?.slice(program.length) ?? '');
  const system = survey.text('system');
  if (system !== 'Linux') throw new NotNative(`reboot needs a reboot_command on ${system}`);
  const minutes = Math.floor(Math.max(0, args.pre_reboot_delay) / 60);
  return [path, '-r', String(minutes), args.msg].map(shellQuote).join(' ');
}

async function succeedsInTime(
  context: ModuleContext,
  args: RebootArgs,
  line: string,
  accepts: (output: Output) => boolean,
): Promise<boolean> {
  const deadline = Date.now() + args.reboot_timeout * 1000;
  const tryOnce = async (): Promise<Output | undefined> => {
    await context.connection.reconnect();
    const loggedIn = await answerWithin(args.connect_timeout ?? DEFAULT_CONNECT_SECONDS, context.host.inspect('/'));
    return loggedIn && answerWithin((deadline - Date.now()) / 1000, runScript(context, line, []));
  };
  do {
    const output = await tryOnce();
    if (output?.rc === 0 && accepts(output)) return true;
    await sleep(SECONDS_BETWEEN_TRIES * 1000, undefined, { signal: context.signal });
  } while (Date.now() < deadline);
  return false;
}

/** Nothing if the host is down or silent. */
function answerWithin<Answer>(seconds: number, request: Promise<Answer>): Promise<Answer | undefined> {
  const answer = request.catch((error: unknown) => {
    if (error instanceof UnreachableError) return undefined;
    throw error;
  });
  return Promise.race([answer, sleep(Math.max(0, seconds) * 1000, undefined, { ref: false })]);
}
