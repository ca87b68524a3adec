// Chooses the reporters for a run.
import { wantedCallbacks } from '../bridge/callbacks/wanted';
import type { Config } from '../config/config';
import { TsibleError, messageOf } from '../errors/error';
import type { Playbook } from '../playbook/model';
import type { Project } from '../project/project';
import { CompactReporter } from '../report/compact';
import { writeJson } from '../report/json-writer';
import { plainEvent, plainPlace, safeJson } from '../report/plain-events';
import { Progress } from '../report/progress';
import { type DisplayOptions, outputLineText } from '../report/results';
import { ReportBuilder } from '../report/run-report';
import type { Screen } from '../report/screen';
import type { Listener } from '../runner/events';
import type { Ask, RunOptions } from '../runner/options';
import type { CallbackPlugins } from './callback-plugins';
import { type Layout, isNativeCallback, nativeLayout, nativeListeners, usesJsonCallback } from './callbacks';
import type { OutcomeFlags, RunFlags } from './flags';
import { openLog } from './log-file';
import { isInteractive, prompt } from './prompt';
import { type ReportFile, openReportFiles } from './report-files';
import { warningsOnly } from './setup';
import { currentShim } from './shim-call';
import { createScreen, isTerminal, processStreams } from './terminal';

export type OutputFlags = OutcomeFlags & Partial<RunFlags>;

export function displayOptions(config: Config): DisplayOptions {
  return {
    verbosity: config.get('DEFAULT_VERBOSITY'),
    diffContext: config.get('DIFF_CONTEXT'),
    highlightWords: isTerminal(process.stdout),
    markLineEnds: isWatchedByPerson(),
    readableFailures: isWatchedByPerson(),
    resultFormat: config.get('CALLBACK_RESULT_FORMAT') === 'yaml' ? 'yaml' : 'json',
    showOk: config.get('DISPLAY_OK_HOSTS'),
    showSkipped: config.get('DISPLAY_SKIPPED_HOSTS'),
    showCustomStats: config.get('SHOW_CUSTOM_STATS'),
  };
}

const AS_WHEN_PIPED = { highlightWords: false, markLineEnds: false, readableFailures: false };

const warn = (message: string): void => warningsOnly({ type: 'warning', message });

export class Output {
  private readonly listeners: Listener[] = [];
  private readonly progress?: Progress;
  private readonly compact?: CompactReporter;
  private readonly builder?: ReportBuilder;
  private readonly log?: Screen;
  private readonly files: ReportFile[];
  /** Absent under `--output json`. */
  private readonly screen?: Screen;
  /** What writes the run to stdout. */
  private readonly layout: Listener;
  private readonly callbacks: Listener[] = [];
  private plugins?: CallbackPlugins;
  /** A callback owns stdout, and has no place in it for streamed lines. */
  private streamsToStderr = false;

  constructor(
    private readonly flags: OutputFlags,
    private readonly config: Config,
    /** The command's own, for when the settings name none or do not apply. */
    ownLayout: Layout,
    private readonly heedsCallbacks: boolean,
  ) {
    const layout =
      (heedsCallbacks && config.get('DEFAULT_STDOUT_CALLBACK') !== 'default' && nativeLayout(config)) || ownLayout;
    const logPath = config.standalone ? undefined : config.get('DEFAULT_LOG_PATH');
    this.log = logPath === undefined ? undefined : openLog(logPath, warn);
    if (this.log) this.listeners.push(layout(this.log, { ...displayOptions(config), ...AS_WHEN_PIPED }));
    this.files = openReportFiles(flags);
    if (this.files.length > 0) {
      this.builder = new ReportBuilder({
        check: Boolean(flags.check ?? flags.checkIsolated ?? flags.rehearse),
        slice: flags.slice,
      });
      this.listeners.push(this.builder.listener);
    }
    if (flags.output === 'json') {
      this.layout = jsonLines;
      this.listeners.push(warningsOnly);
      return;
    }
    if (isWatchedByPerson()) {
      this.progress = new Progress(processStreams, () => process.stdout.columns || 80);
      this.listeners.push(this.progress.listener);
    }
    const screen = (this.screen = createScreen(config, this.progress?.streams));
    if (flags.output === 'compact') this.compact = new CompactReporter(screen, displayOptions(config));
    this.layout = this.compact?.listener ?? layout(screen, displayOptions(config));
  }

  /** Call once the playbooks are loaded, since they and their roles may bring callback plugins. */
  async startCallbacks(project: Project, playbooks: readonly Playbook[]): Promise<void> {
    const { config, screen } = this;
    if (!this.heedsCallbacks) return;
    const heedsStdoutCallback = screen !== undefined && !this.compact;
    const wanted = wantedCallbacks(project.library.bridged, isNativeCallback).filter(
      ({ role }) => role !== 'stdout' || heedsStdoutCallback,
    );
    const hasStdoutPlugin = wanted.some(({ role }) => role === 'stdout');
    this.streamsToStderr = hasStdoutPlugin || (heedsStdoutCallback && usesJsonCallback(config));
    const inPython = wanted.map(({ name }) => name);
    if (screen) this.callbacks.push(...nativeListeners(screen, config, inPython));
    if (wanted.length === 0) return;
    const { CallbackPlugins } = await import('./callback-plugins');
    this.plugins = new CallbackPlugins(wanted, project, playbooks, {
      print: (text) => (screen ? screen.streams.out(text) : processStreams.err(text)),
      warn,
      isColoured: screen?.style.coloured ?? false,
      layout: this.layout,
    });
    await this.plugins.ready();
  }

  /** Gives the callback plugins a while to catch up. */
  async endCallbacks(): Promise<void> {
    if (!this.plugins) return;
    this.progress?.stop();
    await this.plugins.finish();
  }

  readonly noteTask: RunOptions['noteTask'] = (info, task) => this.plugins?.calls.noteTask(info, task);

  readonly listener: Listener = (event) => {
    for (const listener of this.listeners) listener(event);
    if (event.type === 'output' && this.streamsToStderr) return this.screen?.errorLine(outputLineText(event));
    (this.plugins?.listener ?? this.layout)(event);
    for (const callback of this.callbacks) callback(event);
  };

  readonly prompt: Ask = (question, options) =>
    this.progress?.while(() => prompt(question, options)) ?? prompt(question, options);

  get hasLiveLine(): boolean {
    return this.progress !== undefined;
  }

  /** Absent when nobody is at a terminal. */
  get ask(): Ask | undefined {
    return isInteractive() ? this.prompt : undefined;
  }

  /** `error` is what ended the run early. */
  finish(exitCode: number, error?: unknown): void {
    this.progress?.stop();
    this.compact?.flush();
    const message = error === undefined ? undefined : messageOf(error);
    if (message !== undefined) this.log?.line(`ERROR! ${message}`);
    const code = error instanceof TsibleError ? error.code : undefined;
    if (message !== undefined && this.flags.output === 'json') {
      const place = error instanceof TsibleError && error.place ? plainPlace(error.place) : undefined;
      processStreams.out(`${safeJson({ type: 'error', code, message, place, exitCode })}\n`);
    }
    const report = this.builder?.finish(exitCode, message, code);
    if (report) for (const file of this.files) file.write(report);
  }
}

/** A CI job, and a tool that calls a shim, may give the run a terminal and keep all that is written to it. */
function isWatchedByPerson(): boolean {
  return isTerminal(process.stdout) && !process.env.CI && !currentShim();
}

const jsonLines: Listener = (event) => {
  const plain = plainEvent(event);
  if (plain) writeJson(plain, (text) => processStreams.out(text));
};
