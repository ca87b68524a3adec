// The Python callback plugins of a run.
import { devNull } from 'node:os';
import { CallbackProcess } from '../bridge/callbacks/process';
import type { WantedCallback } from '../bridge/callbacks/wanted';
import { Missing } from '../bridge/collections';
import type { Playbook } from '../playbook/model';
import type { Project } from '../project/project';
import type { Listener, RunEvent } from '../runner/events';
import { CallbackCalls } from './callback-calls';

export interface PluginOutput {
  print(text: string): void;
  warn(message: string): void;
  readonly isColoured: boolean;
  /** tsible's own layout. It shows what no stdout plugin does, also after one has failed. */
  readonly layout: Listener;
}

export class CallbackPlugins {
  readonly calls: CallbackCalls;
  private readonly processes: CallbackProcess<RunEvent>[] = [];
  private stdout?: CallbackProcess<RunEvent>;

  constructor(
    wanted: readonly WantedCallback[],
    project: Project,
    playbooks: readonly Playbook[],
    private readonly output: PluginOutput,
  ) {
    this.calls = new CallbackCalls(project, playbooks);
    for (const { name, found, role } of wanted) {
      if (found instanceof Missing) {
        output.warn(`The callback plugin '${name}' was not found, and will not run. ${found.advice ?? ''}`.trim());
        continue;
      }
      const isStdout = role === 'stdout';
      const process = new CallbackProcess<RunEvent>({
        project: project.library.bridged,
        plugin: found,
        role,
        extraVars: new Map(project.extraVars.flatMap((layer) => [...layer])),
        // tsible writes the run to the log itself.
        environment: {
          ...(output.isColoured && { ANSIBLE_FORCE_COLOR: '1' }),
          ...(isStdout && { ANSIBLE_LOG_PATH: devNull }),
        },
        patienceMs: project.config.get('CALLBACK_WAIT') * 1000,
        print: (text) => output.print(text),
        warn: (message) => output.warn(message),
        onLoss: (events) => events.forEach((event) => output.layout(event)),
      });
      this.processes.push(process);
      if (isStdout) this.stdout = process;
    }
  }

  /** A plugin that times tasks would be wrong if it were still loading when they began. */
  async ready(): Promise<void> {
    await Promise.all(this.processes.map((process) => process.ready));
  }

  readonly listener: Listener = (event) => {
    const calls = this.calls.callsFor(event);
    const isShownByPlugin = calls.length > 0 && this.stdout?.isRunning === true;
    if (!isShownByPlugin) this.output.layout(event);
    for (const process of this.processes) {
      for (const call of calls)
        process.call(call, process === this.stdout && call === calls.at(-1) ? event : undefined);
    }
    if (!isShownByPlugin || event.type !== 'recap') return;
    for (const { task, reason } of event.uncertain)
      this.output.warn(`The dry run is unsure of '${task.name}': ${reason}`);
  };

  async finish(): Promise<void> {
    await Promise.all(this.processes.map((process) => process.finish()));
  }
}
