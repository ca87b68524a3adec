// The controller's Python, in which filter, test and lookup plugins run. A filter or test is quick, and is waited for in one
// process. A lookup may be slow, and runs in a pool of others while the run goes on.
import { pyStr } from '../../python/repr';
import type { Dict, LazyMapping, Value } from '../../python/values';
import { type Answer, valueOf } from '../../templating/answer-record';
import { ComputedMapping } from '../../templating/mappings';
import type { PluginKind } from '../../templating/plugin';
import { slowAnswer, steadyAnswer, withSlowLookups } from '../../templating/slow-lookups';
import { type Templar, TemplateError } from '../../templating/templar';
import { controllerPython } from '../installation';
import { Channel } from './channel';
import { Conversation } from './conversation';
import { WorkerPool } from './pool';
import { Wire } from './wire';
import { Worker, type WorkerCommand } from './worker';
import WORKER from './worker.py';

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

const WARM_UP = JSON.stringify({ do: 'warm', path: '' });

export class PythonPlugins {
  private channel?: Channel;
  private pool?: WorkerPool;
  private isAnswering = false;

  constructor(private readonly collectionRoots: () => readonly string[]) {}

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
      };
      return new Conversation(request, wire, `the ${name} failed`);
    };
    const block = (): Value => this.talkBlocking(open());
    // A lookup in a variable that another lookup reads blocks, or one that leads back to itself would start Pythons forever.
    if (plugin.kind !== 'lookup' || this.isAnswering) return steadyAnswer(name, [args, keywords], block);
    return slowAnswer(name, [args, keywords], { block, wait: (signal) => this.talk(open(), signal) });
  }

  close(): void {
    this.closeChannel();
    this.pool?.close();
  }

  private async talk(conversation: Conversation, signal?: AbortSignal): Promise<Value> {
    const command = this.command();
    this.pool ??= new WorkerPool(() => {
      const worker = new Worker(command);
      return { worker, ready: worker.exchange(WARM_UP) };
    });
    const converse = async (worker: Worker): Promise<Answer> => {
      for (let line = conversation.opening; ;) {
        const heard = conversation.hear(await worker.exchange(line));
        if (!('question' in heard)) return heard;
        line = await withSlowLookups(() => this.answering(() => conversation.answer(heard.question)), signal);
      }
    };
    return valueOf(await this.pool.use(converse, signal));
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
    const channel = (this.channel ??= new Channel(this.command()));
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

  private command(): WorkerCommand {
    const program = controllerPython();
    if (!program) throw new TemplateError('a Python plugin needs python3 on the controller, and none was found');
    const environment = { ...process.env, ANSIBLE_COLLECTIONS_PATH: this.collectionRoots().join(':') };
    return { program, args: ['-B', '-c', WORKER], environment };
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
