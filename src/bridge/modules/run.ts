// Runs a module that is a program, on the host and in one request.
import { basename } from 'node:path';
import { expandPath, isExpandable } from '../../host/expand';
import type { CommandResult, WarmInterpreter } from '../../host/host';
import { type ModuleContext, ModuleFailure, type ModuleResult } from '../../modules/module';
import { dumpJson } from '../../python/json';
import { pyStr } from '../../python/repr';
import { shellQuote, shellSplit } from '../../python/shlex';
import { textToBytes } from '../../python/surrogates';
import { type Dict, dictOf } from '../../python/values';
import { JSON_ARGS_MARKER, shebangOf } from './conventions';
import PYTHON_LAUNCHER from './launch.py';
import LAUNCHER from './launch.sh';
import { bytecodeOf, type Dialect, Payload } from './payload';
import type { Program } from './program';
import { NoInterpreter, readResult } from './result';
import { ENTRY, gatherSources, sharedSources, type SourceFile, type UtilsSearch } from './sources';

const ANNOUNCEMENT = /^tsible-python ([\w-]+:[0-9a-f]+)\n/m;

const payloads = new WeakMap<Program, Payload>();
/** By machine and interpreter, learnt from the first module that ran there. */
const dialects = new Map<string, Dialect>();

export async function runProgram(program: Program, given: Dict, context: ModuleContext): Promise<ModuleResult> {
  const { name, convention, content } = program;
  if (convention === 'powershell') throw new ModuleFailure(`${name} is a PowerShell module, which tsible cannot run`);
  // Nothing else would stop such a module from making its changes during a dry run.
  if (context.checkMode === 'predict' && convention !== 'python' && !content.includes('check_mode')) {
    return { changed: false, skipped: true, msg: `remote module (${name}) does not support check mode` };
  }
  if ((await context.host.identity()).platform === 'windows') {
    throw new NoInterpreter(`${name} is not a native module, and so cannot run on a Windows host`);
  }
  const args = new Map([...given, ...internalArguments(program, context)]);
  const run = convention === 'python' ? runPython : runFile;
  return readResult(await run(program, args, context), context);
}

function internalArguments({ syslog, utils }: Program, context: ModuleContext): Dict {
  return dictOf({
    _ansible_check_mode: context.checkMode !== 'off',
    _ansible_no_log: Boolean(context.task.noLog) || Boolean(syslog?.isOff),
    _ansible_debug: false,
    _ansible_diff: context.diff,
    _ansible_verbosity: context.task.verbosity,
    _ansible_version: utils?.().version ?? context.templar.semantics.release,
    _ansible_module_name: context.task.action,
    _ansible_syslog_facility: syslog?.facility,
    _ansible_selinux_special_fs: ['fuse', 'nfs', 'vboxsf', 'ramfs', '9p', 'vfat'],
    _ansible_socket: null,
    _ansible_shell_executable: context.task.hostVariable('ansible_shell_executable') ?? '/bin/sh',
    _ansible_keep_remote_files: false,
    _ansible_tmpdir: null,
    _ansible_remote_tmp: '~/.ansible/tmp',
  });
}

async function runPython(program: Program, args: Dict, context: ModuleContext): Promise<CommandResult> {
  const payload = payloadOf(program);
  const shebang = shebangOf(program.content);
  const interpreter = await interpreterFor(shebang.length > 0 ? shebang : ['python'], context);
  const key = JSON.stringify([context.host.machine, interpreter]);
  const request = Buffer.from(`${dumpJson([program.importName, args])}\n`);
  const kept = context.shortcuts ? warmInterpreter(payload.sources.shared, interpreter) : undefined;
  const warm = kept && { ...kept, ownFiles: (dialect: Dialect) => payload.ownFiles(dialect), stdin: request };

  async function attempt(dialect: Dialect | undefined): Promise<CommandResult> {
    const finished = await context.host.run({
      argv: launcher(['python', ...interpreter, '-c', PYTHON_LAUNCHER, dialect ?? '']),
      // Packing takes a while, and a warm Python has no use for it.
      get stdin() {
        return Buffer.concat([request, payload.bytes(dialect)]);
      },
      warm,
      environment: context.environment,
      signal: context.signal,
    });
    const output = finished.stdout.toString('latin1');
    const announced = ANNOUNCEMENT.exec(output)?.[1];
    if (announced === undefined) return finished;
    dialects.set(key, announced);
    // The launcher has run nothing if the host's Python is not the one that it was.
    if (dialect !== undefined && announced !== dialect) return attempt(undefined);
    return { ...finished, stdout: Buffer.from(output.replace(ANNOUNCEMENT, ''), 'latin1') };
  }
  return attempt(dialects.get(key));
}

function payloadOf(program: Program): Payload {
  if (!payloads.has(program)) {
    payloads.set(program, new Payload(gatherSources(program.importName, program.content, program.utils!())));
  }
  return payloads.get(program)!;
}

/** Nothing for a command such as `env python3`, which may do something else each time. */
function warmInterpreter(shared: readonly SourceFile[], interpreter: readonly string[]): WarmInterpreter | undefined {
  if (!interpreter.slice(1).every((word) => word.startsWith('-'))) return undefined;
  return { interpreter, entry: ENTRY, sharedFiles: (dialect) => bytecodeOf(shared, dialect) };
}

/** Nothing where it takes the host to tell which Python that is. */
export function interpreterToWarm(utils: UtilsSearch, python: string | undefined): WarmInterpreter | undefined {
  const words = chosenInterpreter(['python'], python);
  return isExpandable(words[0]!) ? undefined : warmInterpreter(sharedSources(utils), words);
}

async function runFile(program: Program, args: Dict, context: ModuleContext): Promise<CommandResult> {
  const { convention, content, name, path } = program;
  const shebang = shebangOf(content);
  if (convention !== 'binary' && shebang.length === 0) {
    throw new ModuleFailure(`module (${name}) is missing interpreter line`, {}, `Start ${path} with a #! line.`);
  }
  const interpreter = convention === 'binary' ? [] : await interpreterFor(shebang, context);
  const isEmbedded = convention === 'json-args';
  const module = isEmbedded ? withEmbedded(content, args) : content;
  const written = convention === 'key-value' ? keyValueText(args) : dumpJson(args);
  const stdin = isEmbedded ? module : Buffer.concat([module, textToBytes(written)]);
  const scriptKind = isEmbedded ? 'embedded' : 'script';
  const kind = convention === 'binary' ? 'binary' : scriptKind;
  const argv = launcher([kind, basename(path), String(module.length), String(stdin.length), ...interpreter]);
  return context.host.run({ argv, stdin, environment: context.environment, signal: context.signal });
}

function withEmbedded(content: Buffer, args: Dict): Buffer {
  return Buffer.from(content.toString('latin1').split(JSON_ARGS_MARKER).join(dumpJson(args)), 'latin1');
}

/** Such modules often source the file, so a key is quoted too if it is more than a word. */
export function keyValueText(args: Dict): string {
  return [...args].map(([key, value]) => `${shellQuote(pyStr(key))}=${shellQuote(pyStr(value))} `).join('');
}

/** `ansible_NAME_interpreter` replaces the program called NAME on the `#!` line. */
async function interpreterFor(shebang: readonly string[], context: ModuleContext): Promise<string[]> {
  const chosen = context.task.hostVariable(`ansible_${basename(shebang[0] ?? '')}_interpreter`);
  const [first = '', ...rest] = chosenInterpreter(shebang, chosen);
  return [await expandPath(context.host, first, context.environment), ...rest];
}

function chosenInterpreter([program = '', ...flags]: readonly string[], chosen: string | undefined): string[] {
  if (basename(program) === 'python' && (chosen === undefined || /^auto(_\w+)?$/.test(chosen)))
    return ['auto', ...flags];
  const [first = program, ...rest] = shellSplit(chosen ?? '');
  return [first, ...rest, ...flags];
}

function launcher(words: readonly string[]): string[] {
  return ['/bin/sh', '-c', LAUNCHER, 'sh', ...words];
}
