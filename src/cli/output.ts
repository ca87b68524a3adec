// Chooses the reporters for a run.
import type { Config } from '../config/config';
import { TsibleError, messageOf } from '../errors/error';
import { CompactReporter } from '../report/compact';
import { writeJson } from '../report/json-writer';
import { plainEvent, plainPlace, safeJson } from '../report/plain-events';
import { Progress } from '../report/progress';
import type { DisplayOptions } from '../report/results';
import { ReportBuilder } from '../report/run-report';
import type { Screen } from '../report/screen';
import type { Listener } from '../runner/events';
import type { Ask } from '../runner/options';
import type { OutcomeFlags, RunFlags } from './flags';
import { isInteractive, prompt } from './prompt';
import { openReportFiles, type ReportFile } from './report-files';
import { warningsOnly } from './setup';
import { createScreen, isTerminal, processStreams } from './terminal';

/** A command's own layout, for `--output default`. */
export type Layout = (screen: Screen, options: DisplayOptions) => Listener;

export type OutputFlags = OutcomeFlags & Partial<RunFlags>;

export function displayOptions(config: Config): DisplayOptions {
  return {
    verbosity: config.get('DEFAULT_VERBOSITY'),
    diffContext: config.get('DIFF_CONTEXT'),
    highlightWords: isTerminal(process.stdout),
    showOk: config.get('DISPLAY_OK_HOSTS'),
    showSkipped: config.get('DISPLAY_SKIPPED_HOSTS'),
    showCustomStats: config.get('SHOW_CUSTOM_STATS'),
  };
}

export class Output {
  private readonly listeners: Listener[] = [];
  private readonly progress?: Progress;
  private readonly compact?: CompactReporter;
  private readonly builder?: ReportBuilder;
  private readonly files: ReportFile[];

  constructor(
    private readonly flags: OutputFlags,
    config: Config,
    layout: Layout,
  ) {
    this.files = openReportFiles(flags);
    if (this.files.length > 0) {
      this.builder = new ReportBuilder({ check: Boolean(flags.check ?? flags.checkIsolated), slice: flags.slice });
      this.listeners.push(this.builder.listener);
    }
    if (flags.output === 'json') {
      this.listeners.push(jsonLines, warningsOnly);
      return;
    }
    if (isTerminal(process.stdout)) {
      this.progress = new Progress(processStreams, () => process.stdout.columns || 80);
      this.listeners.push(this.progress.listener);
    }
    const screen = createScreen(config, this.progress?.streams);
    if (flags.output === 'compact') this.compact = new CompactReporter(screen, displayOptions(config));
    this.listeners.push(this.compact?.listener ?? layout(screen, displayOptions(config)));
  }

  readonly listener: Listener = (event) => {
    for (const listener of this.listeners) listener(event);
  };

  readonly prompt: Ask = (question, options) =>
    this.progress?.while(() => prompt(question, options)) ?? prompt(question, options);

  /** Absent when nobody is at a terminal. */
  get ask(): Ask | undefined {
    return isInteractive() ? this.prompt : undefined;
  }

  /** `error` is what ended the run early. */
  finish(exitCode: number, error?: unknown): void {
    this.progress?.stop();
    this.compact?.flush();
    const message = error === undefined ? undefined : messageOf(error);
    const code = error instanceof TsibleError ? error.code : undefined;
    if (message !== undefined && this.flags.output === 'json') {
      const place = error instanceof TsibleError && error.place ? plainPlace(error.place) : undefined;
      processStreams.out(`${safeJson({ type: 'error', code, message, place, exitCode })}\n`);
    }
    const report = this.builder?.finish(exitCode, message, code);
    if (report) for (const file of this.files) file.write(report);
  }
}

const jsonLines: Listener = (event) => {
  const plain = plainEvent(event);
  if (plain) writeJson(plain, (text) => processStreams.out(text));
};
