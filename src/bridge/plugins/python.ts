// The controller's Python, in which plugins run. What is quick, such as a filter, is waited for in one process.
// A lookup or an action may be slow, and runs in a pool of others while the run goes on.
import { TsibleError } from '../../errors/error';
import { pyStr } from '../../python/repr';
import type { Dict, LazyMapping, Loose, Value } from '../../python/values';
import { type Answer, valueOf } from '../../templating/answer-record';
import { ComputedMapping } from '../../templating/mappings';
import type { PluginKind } from '../../templating/plugin';
import { slowAnswer, steadyAnswer, withSlowLookups } from '../../templating/slow-lookups';
import { type Templar, TemplateError } from '../../templating/templar';
import { type BridgedProject, describeProject, workerCommand } from '../python/command';
import { Channel } from './channel';
import { type Answerer, Conversation } from './conversation';
import type { PluginFile } from './named';
import { WorkerPool } from './pool';
import { Wire } from './wire';
import { Worker } from './worker';

export interface PythonFile {
  readonly path: string;
  /** Its dotted name, if it belongs to a collection or to ansible-core. */
  readonly importName?: string;
}

export interface PythonPlugin extends PythonFile {
  readonly kind: PluginKind;
  /** A filter's or test's name in its file, or the name by which Ansible loads a lookup. */
  readonly name: string;
}

/** A request that needs Ansible. */
export interface Job {
  readonly request: Record<string, Loose>;
  readonly wire: Wire;
  /** Starts the message of an error. */
  readonly failure: string;
  readonly signal?: AbortSignal;
  /** Answers the questions that are not about a mapping. */
  readonly answer?: Answerer;
}

const WARM_UP = JSON.stringify({ do: 'warm', path: '' });

export class PythonPlugins {
  private channel?: Channel;
  private pool?: WorkerPool;
  private isAnswering = false;

  constructor(private readonly project: BridgedProject) {}

  /** The filters or tests that a file defines. */
  namesIn(kind: PluginKind, file: PythonFile): string[] {
    const conversation = new Conversation({ do: 'list', kind, ...file }, new Wire(), `could not load ${file.path}`);
    return (this.talkBlocking(conversation) as Value[]).map(pyStr);
  }

  call(plugin: PythonPlugin, args: Value[], keywords: Dict, templar: Templar): Value {
    const name = `${plugin.kind} '${plugin.name}'`;
    const open = (): Conversation => {
      const wire = new Wire();
      const request = {
        do: 'call',
        ...plugin,
        args: wire.encode([...args], templar.tainted),
        keywords: wire.encode(keywords, templar.tainted),
        variables: wire.byReference(variablesOf(templar)),
        folder: templar.surroundings.searchPath.at(-1),
        project: plugin.kind === 'lookup' ? describeProject(this.project) : undefined,
      };
      return new Conversation(request, wire, `the ${name} failed`);
    };
    const block = (): Value => this.talkBlocking(open());
    // A lookup in a variable that another lookup reads blocks, or one that leads back to itself would start Pythons forever.
    if (plugin.kind !== 'lookup' || this.isAnswering) return steadyAnswer(name, [args, keywords], block);
    return slowAnswer(name, [args, keywords], { block, wait: (signal) => this.talk(open(), signal) });
  }

  perform(job: Job): Promise<Value> {
    return this.talk(this.open(job), job.signal, job.answer);
  }

  /** For a plugin that variables depend on, which is waited for. `values` are stored variables, and go encoded. */
  askPlugin(plugin: PluginFile, fields: Record<string, Loose>, values: Record<string, Value>): Value {
    const wire = new Wire();
    const encoded = Object.entries(values).map(([name, value]) => [name, wire.encodeWritten(value)] as const);
    const request = { ...plugin, ...fields, ...Object.fromEntries(encoded) };
    try {
      return this.talkBlocking(
        this.open({ request, wire, failure: `the ${plugin.kind} plugin '${plugin.name}' failed` }),
      );
    } catch (error) {
      // It is no fault of the template that happened to need the variables, and `default` must not hide it.
      if (!(error instanceof TemplateError)) throw error;
      throw new TsibleError(error.message, { code: 'plugin', hint: error.hint ?? `It is in ${plugin.path}.` });
    }
  }

  close(): void {
    this.closeChannel();
    this.pool?.close();
  }

  private open({ request, wire, failure }: Job): Conversation {
    return new Conversation({ ...request, project: describeProject(this.project) }, wire, failure);
  }

  private async talk(conversation: Conversation, signal?: AbortSignal, answer?: Answerer): Promise<Value> {
    const command = workerCommand(this.project);
    this.pool ??= new WorkerPool(() => {
      const worker = new Worker(command);
      return { worker, ready: worker.exchange(WARM_UP) };
    });
    const converse = async (worker: Worker): Promise<Answer> => {
      for (let line = conversation.opening; ;) {
        const heard = conversation.hear(await worker.exchange(line));
        if (!('question' in heard)) return heard;
        const { question } = heard;
        if (answer && !question.has('mapping')) line = await conversation.answerWith(answer, question);
        else line = await withSlowLookups(() => this.answering(() => conversation.answer(question)), signal);
      }
    };
    // A worker that was killed for a time limit has no answer, and the limit is the fault to report.
    return valueOf(await this.pool.use(converse, signal).finally(() => signal?.throwIfAborted()));
  }

  private answering(work: () => string): string {
    this.isAnswering = true;
    try {
      return work();
    } finally {
      this.isAnswering = false;
    }
  }

  private talkBlocking(conversation: Conversation): Value {
    const channel = (this.channel ??= new Channel(workerCommand(this.project)));
    let heard: ReturnType<Conversation['hear']>;
    try {
      heard = conversation.hear(channel.exchange(conversation.opening));
      while ('question' in heard) {
        const line = conversation.answer(heard.question);
        heard = conversation.hear(this.channel === channel ? channel.exchange(line) : undefined);
      }
    } catch (error) {
      // The two sides are out of step, so the next call starts afresh.
      this.closeChannel();
      throw error;
    }
    return valueOf(heard);
  }

  private closeChannel(): void {
    this.channel?.close();
    this.channel = undefined;
  }
}

function variablesOf(templar: Templar): LazyMapping {
  const { variables } = templar;
  return new ComputedMapping(
    'variables',
    () => [...variables.names()],
    (name) => templar.variable(name),
    (name) => variables.get(name) !== undefined,
  );
}
