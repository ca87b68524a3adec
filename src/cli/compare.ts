// `--compare-with`: the same dry run under two versions of Ansible, and where they part.
import type { Config } from '../config/config';
import { ExitCode, TsibleError, formatPlace } from '../errors/error';
import type { Playbook } from '../playbook/model';
import { Project } from '../project/project';
import { pyRepr, pyStr } from '../python/repr';
import { isDict } from '../python/values';
import { type Comparison, type Difference, printComparison } from '../report/comparison';
import { diffText } from '../report/diff';
import { plainTask, safeJson } from '../report/plain-events';
import type { RunOptions } from '../runner/options';
import { runPlaybooks } from '../runner/run';
import { Trace, type TraceEntry } from '../runner/trace';
import type { RunFlags } from './flags';
import { whileInterruptible } from './interrupt';
import { isInteractive, prompt } from './prompt';
import { openProject, readPasswords, warningsOnly } from './setup';
import { createScreen, processStreams } from './terminal';

const HIDDEN = '(hidden)';

export interface ComparedRuns {
  readonly flags: RunFlags & { readonly startAtTask?: string };
  readonly configs: readonly [Config, Config];
  readonly load: (project: Project) => Promise<Playbook[]>;
}

interface DryRun {
  readonly trace: Trace;
  readonly error?: string;
}

export async function compareRuns({ flags, configs, load }: ComparedRuns): Promise<void> {
  checkFlags(flags);
  for (const config of configs) config.override('DIFF_ALWAYS', true);
  const opened = await openProject(flags, configs[0], warningsOnly);
  const passwords = await readPasswords(flags, configs[0]);
  const comparison = await whileInterruptible(async (signal) => {
    const options = { ...passwords, signal, startAtTask: flags.startAtTask, ask: isInteractive() ? prompt : undefined };
    const under = (config: Config): Promise<DryRun> =>
      dryRun(new Project({ ...opened.options, config, listener: ignore }), load, options);
    const [first, second] = [await under(configs[0]), await under(configs[1])];
    // What differs between two runs under one version, such as a time, is not the version's doing.
    const again = differencesOf(first, second).length > 0 ? await under(configs[0]) : first;
    if (signal.aborted) throw new TsibleError('interrupted', { code: 'interrupted', exitCode: ExitCode.interrupted });
    const versions = [configs[0].semantics.version, configs[1].semantics.version] as const;
    return { versions, differences: differencesOf(first, second, again), errors: [first.error, second.error] as const };
  });
  if (flags.output === 'json') printJson(comparison);
  else printComparison(createScreen(configs[0]), comparison);
  if (comparison.errors.some((error) => error !== undefined)) process.exitCode = ExitCode.error;
  else if (flags.failOnChange && comparison.differences.length > 0) process.exitCode = ExitCode.changed;
}

function checkFlags(flags: ComparedRuns['flags']): void {
  const refuse = (message: string): never => {
    throw new TsibleError(message, { code: 'usage', exitCode: ExitCode.options });
  };
  if (!flags.check) refuse('--compare-with runs the playbook more than once, so it needs --check');
  const other = (['journal', 'report', 'junit', 'html', 'slice', 'rehearse'] as const).find(
    (name) => flags[name] !== undefined,
  );
  if (other) refuse(`--compare-with cannot be used with --${other}`);
}

const ignore = (): void => undefined;

async function dryRun(project: Project, load: ComparedRuns['load'], options: Partial<RunOptions>): Promise<DryRun> {
  const trace = new Trace();
  try {
    const { stats } = await runPlaybooks(project, await load(project), {
      ...options,
      check: 'predict',
      trace,
      listener: ignore,
    });
    const lost = [...stats].filter(([, counts]) => counts.unreachable > 0).map(([host]) => host);
    return { trace, error: lost.length > 0 ? `${lost.join(', ')} could not be reached` : undefined };
  } catch (error) {
    if (!(error instanceof TsibleError)) throw error;
    return { trace, error: error.place ? `${formatPlace(error.place)}: ${error.message}` : error.message };
  }
}

/** Hosts with the same difference share one entry. */
function differencesOf(first: DryRun, second: DryRun, again = first): Difference[] {
  const found = new Map<string, Difference>();
  for (const key of new Set([...first.trace.entries.keys(), ...second.trace.entries.keys()])) {
    const [left, right, leftAgain] = [first, second, again].map(({ trace }) => trace.entries.get(key));
    const { task, host, item } = (left ?? right)!;
    for (const aspect of comparableAspects(left, right)) {
      if (textOf(left, aspect) === textOf(right, aspect) || textOf(left, aspect) !== textOf(leftAgain, aspect))
        continue;
      const values = [shown(left, aspect, right), shown(right, aspect, left)] as const;
      const groupKey = JSON.stringify([formatPlace(task.place), item, aspect, values]);
      const difference = found.get(groupKey) ?? {
        task,
        hosts: [],
        item,
        aspect: aspect === 'diff' ? 'file' : aspect,
        values,
      };
      if (!difference.hosts.includes(host)) difference.hosts.push(host);
      found.set(groupKey, difference);
    }
  }
  return [...found.values()];
}

/** A task that called its module under only one version differs in its status, and that says it all. */
function comparableAspects(left: TraceEntry | undefined, right: TraceEntry | undefined): string[] {
  const hasArguments = (entry?: TraceEntry): boolean =>
    [...(entry?.aspects.keys() ?? [])].some((name) => name.startsWith('argument '));
  if (!left || !right || !hasArguments(left) || !hasArguments(right)) return ['status'];
  return [...new Set([...left.aspects.keys(), ...right.aspects.keys()])].filter((name) => name !== 'message');
}

function textOf(entry: TraceEntry | undefined, aspect: string): string {
  const value = entry?.aspects.get(aspect)?.value;
  if (aspect === 'status') return value === undefined ? 'not run' : pyStr(value);
  if (aspect !== 'diff') return value === undefined ? 'not given' : pyRepr(value);
  // Only the lines that this task changes, so that an earlier task's difference is not told again.
  const lines = diffText([value ?? []].flat().filter(isDict), 0).split('\n');
  return (
    lines.filter((line) => /^[-+]/.test(line) && !/^(--- before|\+\+\+ after)/.test(line)).join('\n') || 'no change'
  );
}

function shown(entry: TraceEntry | undefined, aspect: string, other: TraceEntry | undefined): string {
  if ([entry, other].some((one) => one?.aspects.get(aspect)?.isSecret)) return HIDDEN;
  const message = aspect === 'status' ? entry?.aspects.get('message') : undefined;
  return message ? `failed: ${pyStr(message.value)}` : textOf(entry, aspect);
}

function printJson({ versions, differences, errors }: Comparison): void {
  const plain = differences.map((difference) => ({ ...difference, task: plainTask(difference.task) }));
  processStreams.out(`${safeJson({ type: 'comparison', versions, differences: plain, errors })}\n`);
}
