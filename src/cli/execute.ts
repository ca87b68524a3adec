// Running plays from the command line: output, passwords, the journal, Ctrl-C and the exit code.
import { parseBoolean } from '../ansible/booleans';
import type { Config } from '../config/config';
import { ExitCode, TsibleError } from '../errors/error';
import { type Journal, openJournal } from '../journal/journal';
import type { Playbook } from '../playbook/model';
import type { Project } from '../project/project';
import type { RunOptions } from '../runner/options';
import { runPlaybooks } from '../runner/run';
import type { Layout } from './callbacks';
import type { ProjectFlags } from './flags';
import { whileInterruptible } from './interrupt';
import { Output, type OutputFlags } from './output';
import { announceVersion, openProject, readPasswords } from './setup';

const SMALLEST_VIEW = 1024 * 1024;

export interface Execution {
  readonly flags: OutputFlags & ProjectFlags & { startAtTask?: string; step?: boolean; flushCache?: boolean };
  readonly config: Config;
  readonly layout: Layout;
  /** Whether `stdout_callback` and `callbacks_enabled` apply. */
  readonly heedsCallbacks?: boolean;
  readonly load: (project: Project) => readonly Playbook[] | Promise<readonly Playbook[]>;
}

export async function execute({ flags, config, layout, load, heedsCallbacks = false }: Execution): Promise<void> {
  const output = new Output(flags, config, layout, heedsCallbacks);
  let journal: Journal | undefined;
  let exitCode: number;
  try {
    const check = checkMode(flags);
    announceVersion(config, output.listener);
    const project = await openProject(flags, config, output.listener);
    const loaded = await load(project);
    if (flags.flushCache) project.flushFacts();
    const passwords = await readPasswords(flags, config);
    if (flags.journal !== undefined) journal = openJournal(flags.journal, { maxChangeBytes: flags.journalLimit });
    await output.startCallbacks(project, loaded);
    const options: RunOptions = {
      ...passwords,
      listener: output.listener,
      noteTask: output.noteTask,
      check,
      rehearse: flags.rehearse ? { bytes: flags.rehearseSize } : undefined,
      failOnChange: flags.failOnChange,
      stream: flags.stream,
      showsLastLines: output.hasLiveLine,
      journal,
      ask: output.ask,
      step: flags.step ? output.prompt : undefined,
      startAtTask: flags.startAtTask,
      slice: flags.slice && { ...flags.slice, force: flags.sliceAnyway ?? false },
    };
    ({ exitCode } = await whileInterruptible((signal) => runPlaybooks(project, loaded, { ...options, signal })));
  } catch (error) {
    await output.endCallbacks();
    output.finish(error instanceof TsibleError ? error.exitCode : ExitCode.unexpected, error);
    throw error;
  } finally {
    journal?.close();
  }
  await output.endCallbacks();
  output.finish(exitCode);
  process.exitCode = exitCode;
}

/** The variable only chooses the kind of dry run; the flag also asks for one. */
function checkMode(flags: Execution['flags']): RunOptions['check'] {
  const { check, checkIsolated } = flags;
  checkRehearsalFlags(flags);
  if (flags.rehearse) return 'predict';
  if (checkIsolated) return 'isolated';
  if (!check) return 'off';
  return parseBoolean(process.env.TSIBLE_CHECK_ISOLATED ?? false) ? 'isolated' : 'predict';
}

function checkRehearsalFlags({
  rehearse,
  rehearseSize,
  check,
  checkIsolated,
  journal,
  flushCache,
}: Execution['flags']): void {
  const refuse = (message: string): never => {
    throw new TsibleError(message, { code: 'usage', exitCode: ExitCode.usage });
  };
  if (!rehearse && rehearseSize !== undefined) refuse('--rehearse-size needs --rehearse');
  if (!rehearse) return;
  if (check ?? checkIsolated) refuse('--rehearse cannot be combined with a dry run');
  if (journal !== undefined) refuse('--rehearse cannot be combined with --journal, since it leaves nothing to undo');
  if (flushCache) refuse("--rehearse cannot be combined with --flush-cache, which changes the controller's files");
  if (rehearseSize !== undefined && rehearseSize < SMALLEST_VIEW) refuse('--rehearse-size must be at least 1M');
}
