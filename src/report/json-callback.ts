// The one document of Ansible's `json` callback, which scripts parse.
import type { Place } from '../errors/error';
import { dumpJson } from '../python/json';
import { type Dict, type Value, dictOf } from '../python/values';
import type { HostResult, Listener, Recap, TaskInfo } from '../runner/events';
import { printWarning } from './places';
import { plainRecap } from './plain-events';
import { printUncertainty } from './recap';
import type { Screen } from './screen';

interface Span {
  readonly name: string;
  readonly id: string;
  readonly path: string;
  readonly duration: { start: string; end?: string };
}

interface TaskEntry {
  readonly task: Span;
  readonly hosts: Dict;
}

interface PlayEntry {
  readonly play: Span;
  readonly tasks: TaskEntry[];
}

export class JsonCallback {
  private readonly plays: PlayEntry[] = [];
  /** The latest entry of each task, since a handler or a looped include's task may run again. */
  private readonly latest = new Map<number, TaskEntry>();
  private lockstep = true;

  constructor(private readonly screen: Screen) {}

  readonly listener: Listener = (event) => {
    if (event.type === 'warning') printWarning(this.screen, event.message, event.place);
    else if (event.type === 'message') this.screen.errorLine(event.text);
    else if (event.type === 'play-start') this.startPlay(event.name, event.place, event.lockstep);
    else if (event.type === 'task-start') this.startTask(event.task);
    else if (event.type === 'host-result') this.addResult(event);
    else if (event.type === 'recap') this.print(event);
  };

  private startPlay(name: string, place: Place, lockstep: boolean): void {
    this.plays.push({ play: spanOf(name, place), tasks: [] });
    this.latest.clear();
    this.lockstep = lockstep;
  }

  private startTask({ id, name, place }: TaskInfo): void {
    if (!this.lockstep && this.latest.has(id)) return;
    const entry = { task: spanOf(name, place), hosts: new Map<Value, Value>() };
    this.latest.set(id, entry);
    this.plays.at(-1)?.tasks.push(entry);
  }

  private addResult({ task, host, status, result, diffs }: HostResult): void {
    const entry = this.latest.get(task.id);
    if (!entry) return;
    const shown = new Map(result).set('action', task.action).set('_ansible_no_log', result.has('censored'));
    for (const key of ['failed', 'skipped']) {
      if (status === key) shown.set(key, true);
      else shown.delete(key);
    }
    if (diffs.length > 0) shown.set('diff', [...diffs]);
    entry.hosts.set(host, shown);
    entry.task.duration.end = this.plays.at(-1)!.play.duration.end = now();
  }

  private print(recap: Recap): void {
    const stats = [...recap.stats].map(([host, { failed, ...counts }]): [Value, Value] => [
      host,
      dictOf({ ...counts, failures: failed }),
    ]);
    const document = dictOf({
      plays: this.plays.map(({ play, tasks }) => ({
        play: { ...play },
        tasks: tasks.map(({ task, hosts }) => ({ task: { ...task }, hosts })),
      })),
      stats: new Map(stats),
      custom_stats: new Map([...recap.customStats].filter(([owner]) => owner !== '_run')),
      global_custom_stats: recap.customStats.get('_run') ?? {},
      rehearsal: plainRecap(recap).rehearsal?.map(({ hosts, files, error }) => ({
        hosts,
        error,
        files: files.map((file) => ({ ...file })),
      })),
    });
    this.screen.painted(dumpJson(document, { indent: 4, sortKeys: true }));
    printUncertainty(this.screen, recap);
  }
}

function spanOf(name: string, { file, line }: Place): Span {
  return { name, id: crypto.randomUUID(), path: `${file}:${line}`, duration: { start: now() } };
}

/** With six digits of a second, as Python writes it. */
function now(): string {
  return new Date().toISOString().replace('Z', '000Z');
}
