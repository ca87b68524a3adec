import { expandPath } from '../../host/expand';
import { type CommandResult, type Host, HostError } from '../../host/host';
import { dirname, joinPath, normpath } from '../../python/paths';
import { pyStr } from '../../python/repr';
import { shellQuote, shellSplit } from '../../python/shlex';
import { bytesToText } from '../../python/surrogates';
import { findSource } from '../files/copy/source';
import { givesBenefitOfDoubtAnywhere } from '../forecast/doubt';
import { type ModuleContext, ModuleFailure, type ModuleResult, defineModule } from '../module';
import { type FarEnd, farEnd } from './rsync/far-end';
import { type SynchronizeArgs, copyingFlags, synchronizeOptions } from './rsync/options';

const MARK = '<<CHANGED>>';
/** With link_dest, rsync also lists the entries that it left alone. */
const LEFT_ALONE = /^\.\w {9}/;
const DAEMON = /^rsync:\/\//;
const NOT_THERE = /No such file or directory|not found/;

interface Transfer {
  /** Where rsync is started. */
  readonly near: Host;
  /** Absent when both paths are on that machine. */
  readonly far?: FarEnd;
  readonly src: string;
  readonly dest: string;
}

export const synchronize = defineModule({
  name: 'synchronize',
  collection: 'ansible.posix',
  summary: 'Copy a tree with rsync, between the controller or a delegate and the host.',
  effects: 'commands',
  actsOnRunningSystem: true,
  options: synchronizeOptions,
  async run(args, context) {
    // With delete, an empty variable would otherwise stand for a whole home or project.
    if (args.src === '' || args.dest === '')
      throw new ModuleFailure('synchronize requires both src and dest parameters are set');
    if (args.rsync_opts.includes(''))
      context.warn('The empty string in rsync_opts is left out. Write . to copy the working directory.');
    const transfer = await planTransfer(context, args);
    const argv = await commandFor(context, args, transfer);
    const cmd = argv
      .map((word) =>
        word.replace(/^(--[\w-]+=)?(.*)$/s, (_, flag: string = '', value: string) => flag + shellQuote(value)),
      )
      .join(' ');
    const { code, stdout, stderr } = await runRsync(context, transfer, argv);
    if (code === 0) return resultOf(context, args, cmd, bytesToText(stdout));
    const complaint = bytesToText(stderr);
    if (NOT_THERE.test(complaint) && (await willBeThere(context, transfer)))
      return { changed: true, cmd, msg: '', rc: 0, stdout_lines: [] };
    throw new ModuleFailure(complaint, { rc: code, cmd });
  },
});

async function planTransfer(context: ModuleContext, args: SynchronizeArgs): Promise<Transfer> {
  const { target } = context.connection.route();
  const own = context.connection.undelegatedRoute?.() ?? context.connection.route();
  const isDelegated = context.connection.undelegatedRoute !== undefined;
  const isOneMachine =
    (target.connection === 'local' && own.target.connection === 'local') ||
    (isDelegated && target.name === own.target.name);
  const fromController = target.connection === 'local' || !isDelegated;
  const near = isOneMachine
    ? context.host
    : fromController
      ? context.controller
      : context.connection.hostWithoutBecome();
  const nearPath = (path: string): Promise<string> => pathOnNearSide(context, near, path, fromController);

  const farPath = args.mode === 'push' ? args.dest : args.src;
  if (isOneMachine || DAEMON.test(farPath))
    return { near, src: await nearPath(args.src), dest: await nearPath(args.dest) };
  const far = farEnd(own, args, fromController);
  if (args.mode === 'push') return { near, far, src: await nearPath(args.src), dest: far.prefix + args.dest };
  return { near, far, src: far.prefix + args.src, dest: await nearPath(args.dest) };
}

/** On the controller a relative path is in files/ if it exists there, and otherwise in the role or the playbook's folder. */
async function pathOnNearSide(
  context: ModuleContext,
  near: Host,
  written: string,
  isController: boolean,
): Promise<string> {
  if (/^[^/]*:/.test(written)) return written;
  const path = await expandPath(near, written, context.environment);
  if (path.startsWith('/')) return path;
  if (!isController) return path.replace(/^-/, './-');
  const found = await findSource(context, 'files', path).catch((error: unknown) => {
    if (!(error instanceof ModuleFailure)) throw error;
    return { path: normpath(joinPath(pyStr(context.templar.variable('playbook_dir') ?? '.'), path)) };
  });
  return path.endsWith('/') ? joinPath(found.path, '') : found.path;
}

async function commandFor(
  context: ModuleContext,
  args: SynchronizeArgs,
  { near, far, src, dest }: Transfer,
): Promise<string[]> {
  const { cwd } = await near.identity();
  const linked = (args.link_dest ?? []).map((path) => normpath(joinPath(cwd, path)));
  const inside = linked.find((path) => joinPath(normpath(dest), '').startsWith(joinPath(path, '')));
  if (inside)
    throw new ModuleFailure(
      `Hardlinking into a subdirectory of the source would cause recursion. ${inside} and ${dest}`,
    );
  return [
    ...(far?.password ? ['sshpass', '-e'] : []),
    pyStr(context.templar.variable('ansible_rsync_path') ?? 'rsync'),
    ...copyingFlags(args, context.checkMode !== 'off'),
    ...(far?.flags ?? []),
    ...args.rsync_opts.flatMap((option) => shellSplit(option)),
    ...(args.partial ? ['--partial'] : []),
    ...(linked.length > 0 ? ['-H', '-vv', ...linked.map((path) => `--link-dest=${path}`)] : []),
    `--out-format=${MARK}%i %n%L`,
    src,
    dest,
  ];
}

async function runRsync(
  context: ModuleContext,
  { near, far }: Transfer,
  argv: readonly string[],
): Promise<CommandResult> {
  const environment = new Map(context.environment);
  if (far?.password) environment.set('SSHPASS', far.password);
  try {
    return await near.run({ argv, environment, signal: context.signal });
  } catch (error) {
    if (!(error instanceof HostError) || error.code !== 'ENOENT') throw error;
    const complaint = `Failed to find required executable "${argv[0]}": not found where the transfer starts`;
    return { code: 127, stdout: Buffer.alloc(0), stderr: Buffer.from(complaint) };
  }
}

/** rsync sees the real disk, and so misses what the earlier tasks of a dry run would have made. */
async function willBeThere(context: ModuleContext, { near, far, src, dest }: Transfer): Promise<boolean> {
  if (context.checkMode !== 'predict') return false;
  if (givesBenefitOfDoubtAnywhere(context, 'rsync and its paths exist')) return true;
  const exists = async (path: string, part: (path: string) => string): Promise<boolean> => {
    const isFar = far !== undefined && path.startsWith(far.prefix);
    if (isFar && context.connection.undelegatedRoute) return false;
    const { target } = await (isFar ? context.host : near).inspect(
      part(isFar ? path.slice(far.prefix.length) : path) || '.',
    );
    return target !== undefined;
  };
  return (await exists(src, normpath)) && exists(dest, (path) => dirname(normpath(path)));
}

function resultOf(context: ModuleContext, args: SynchronizeArgs, cmd: string, output: string): ModuleResult {
  const listed = output.split(MARK).slice(1);
  const msg = output.replaceAll(MARK, '');
  return {
    changed: listed.some((entry) => !args.link_dest || !LEFT_ALONE.test(entry)),
    msg,
    rc: 0,
    cmd,
    stdout_lines: msg.split('\n').filter(Boolean),
    diff: context.diff ? { prepared: msg } : undefined,
  };
}
