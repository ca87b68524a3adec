// One callback plugin in a Python of its own. Calls are queued for it and never waited for, so it cannot hold up a run.
import { type ChildProcess, spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { dumpJson, parseJson } from '../../python/json';
import { pyStr } from '../../python/repr';
import { type Dict, type Loose, dictOf } from '../../python/values';
import { killWithDescendants } from '../../templating/programs';
import type { PluginFile } from '../plugins/named';
import { Wire } from '../plugins/wire';
import { type BridgedProject, describeProject, workerCommand } from '../python/command';
import type { WantedCallback } from './wanted';

export interface CallbackCall {
  readonly method: string;
  readonly details: Dict;
}

export interface CallbackSetting<Note> {
  readonly project: BridgedProject;
  readonly plugin: PluginFile;
  readonly role: WantedCallback['role'];
  readonly extraVars: Dict;
  readonly environment: NodeJS.ProcessEnv;
  /** How long to wait for it before a run, and after. */
  readonly patienceMs: number;
  print(text: string): void;
  warn(message: string): void;
  /** It has ended before its time. Gets the notes of the calls that it never finished. */
  onLoss(unfinished: Note[]): void;
}

interface Pending<Note> {
  readonly note?: Note;
  onReply(reply: Dict): void;
}

/** A plugin that keeps up with Ansible may well fall behind tsible, and gets this long for each call that waits. */
const CATCHING_UP_MS = 20;
const MOST_QUEUED_BYTES = 256 * 1024 * 1024;

export class CallbackProcess<Note> {
  isRunning = true;
  /** Settles once it has loaded, has failed to, or has taken too long. */
  readonly ready: Promise<void>;
  private readonly child: ChildProcess;
  private readonly requests: Socket;
  private readonly pending: Pending<Note>[] = [];
  private readonly failedMethods = new Set<string>();
  private readonly closed: Promise<void>;

  constructor(private readonly setting: CallbackSetting<Note>) {
    const { project, plugin, role, extraVars } = setting;
    const { program, args, environment } = workerCommand(project);
    const env = { ...environment, ...setting.environment };
    this.child = spawn(program, args, { env, stdio: ['ignore', 'pipe', 'inherit', 'pipe', 'pipe'] });
    const [requests, replies] = this.child.stdio.slice(3) as Socket[];
    this.requests = requests!.on('error', () => undefined);
    this.child.stdout!.setEncoding('utf8').on('data', (text: string) => setting.print(text));
    const lines = createInterface({ input: replies! });
    lines.on('line', (line) => this.pending.shift()?.onReply(parseJson(line) as Dict));
    lines.on('error', () => undefined).on('close', () => this.lose('ended before the run did'));
    this.child.on('error', (error) => this.lose(`could not be started: ${error.message}`));
    this.closed = new Promise((resolve) => this.child.on('close', () => resolve()));

    const request = { do: 'load', role, extraVars: new Wire().encodeWritten(extraVars) };
    const loaded = new Promise<void>((resolve) => {
      this.send({ ...request, ...plugin, project: describeProject(project) }, (reply) => {
        if (reply.has('error')) this.lose(`could not be loaded: ${explain(reply)}`);
        else if (reply.get('value') === false) this.stop();
        resolve();
      });
    });
    this.ready = within(setting.patienceMs, Promise.race([loaded, this.closed])).then(() => undefined);
  }

  call({ method, details }: CallbackCall, note?: Note): void {
    if (!this.isRunning) return;
    const onReply = (reply: Dict): void => {
      if (!reply.has('error') || this.failedMethods.has(method)) return;
      this.failedMethods.add(method);
      this.warn(`failed in ${method}: ${explain(reply)}`);
    };
    this.send({ do: 'call', method, details: new Wire().encodeWritten(details) }, onReply, note);
    if (this.requests.writableLength > MOST_QUEUED_BYTES) this.lose('fell too far behind, and was stopped');
  }

  async finish(): Promise<void> {
    if (!this.isRunning) return;
    this.send({ do: 'finish' }, () => {
      this.isRunning = false;
      this.requests.end();
    });
    const limitMs = this.setting.patienceMs + this.pending.length * CATCHING_UP_MS;
    if (await within(limitMs, this.closed)) return;
    this.lose('was still busy after the run, and was stopped. Set TSIBLE_CALLBACK_WAIT to give it more seconds');
    this.stop();
  }

  private send(request: Record<string, Loose>, onReply: (reply: Dict) => void, note?: Note): void {
    this.pending.push({ note, onReply });
    this.requests.write(`${dumpJson(dictOf({ job: 'callbacks', path: this.setting.plugin.path, ...request }))}\n`);
  }

  private lose(why: string): void {
    if (!this.isRunning) return;
    this.stop();
    this.warn(why);
    this.setting.onLoss(this.pending.splice(0).flatMap(({ note }) => (note === undefined ? [] : [note])));
  }

  private stop(): void {
    this.isRunning = false;
    if (this.child.exitCode === null && this.child.signalCode === null) killWithDescendants(this.child);
    for (const pipe of this.child.stdio) pipe?.destroy();
  }

  private warn(what: string): void {
    this.setting.warn(`The callback plugin '${this.setting.plugin.name}' ${what}`);
  }
}

function explain(reply: Dict): string {
  return [reply.get('error'), reply.get('hint')].flatMap((part) => (part ? [pyStr(part)] : [])).join('. ');
}

/** Gives whether the work was done in time. */
function within(limitMs: number, work: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, limitMs, false);
    void work.then(() => {
      clearTimeout(timer);
      resolve(true);
    });
  });
}
