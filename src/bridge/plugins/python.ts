// The controller's one Python process, in which filter, test and lookup plugins run.
import { TsibleError } from '../../errors/error';
import { dumpJson, parseJson } from '../../python/json';
import { pyStr } from '../../python/repr';
import { type Dict, type LazyMapping, type Loose, type Value, dictOf } from '../../python/values';
import { ComputedMapping } from '../../templating/mappings';
import type { PluginKind } from '../../templating/plugin';
import { steadyAnswer } from '../../templating/slow-lookups';
import { type Templar, TemplateError, UndefinedError } from '../../templating/templar';
import { controllerPython } from '../installation';
import { Channel } from './channel';
import { Wire } from './wire';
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

export class PythonPlugins {
  private channel?: Channel;

  constructor(private readonly collectionRoots: () => readonly string[]) {}

  /** The filters or tests that a file defines. */
  namesIn(kind: PluginKind, file: PythonFile): string[] {
    return (this.request({ do: 'list', kind, ...file }, new Wire(), `could not load ${file.path}`) as Value[]).map(
      pyStr,
    );
  }

  call(plugin: PythonPlugin, args: Value[], keywords: Dict, templar: Templar): Value {
    const wire = new Wire();
    const request = {
      do: 'call',
      ...plugin,
      args: wire.encode([...args], templar.tainted),
      keywords: wire.encode(keywords, templar.tainted),
      variables: wire.byReference(variablesOf(templar)),
      folder: templar.surroundings.searchPath.at(-1),
    };
    const name = `${plugin.kind} '${plugin.name}'`;
    return steadyAnswer(name, [args, keywords], () => this.request(request, wire, `the ${name} failed`));
  }

  close(): void {
    this.channel?.close();
    this.channel = undefined;
  }

  private request(fields: Record<string, Loose>, wire: Wire, failure: string): Value {
    const channel = (this.channel ??= this.start());
    let raised: TsibleError | undefined;
    let message = dictOf(fields);
    try {
      for (;;) {
        const line = this.channel === channel ? channel.exchange(dumpJson(message)) : undefined;
        if (line === undefined) throw new Ended(`${failure}: Python ended before it answered`);
        const reply = parseJson(line) as Dict;
        if (reply.has('value')) return wire.decode(reply.get('value')!);
        if (reply.has('error')) throw reply.get('ours') === true && raised ? raised : errorOf(reply, failure);
        try {
          message = answer(reply, wire);
        } catch (error) {
          if (!(error instanceof TsibleError)) throw error;
          raised = error;
          message = dictOf({ error: error.message });
        }
      }
    } catch (error) {
      // The two sides are out of step, so the next call starts afresh.
      if (error instanceof Ended || !(error instanceof TsibleError)) this.close();
      throw error;
    }
  }

  private start(): Channel {
    const python = controllerPython();
    if (!python) throw new TemplateError('a Python plugin needs python3 on the controller, and none was found');
    const environment = { ...process.env, ANSIBLE_COLLECTIONS_PATH: this.collectionRoots().join(':') };
    return new Channel(python, ['-B', '-c', WORKER], environment);
  }
}

class Ended extends TemplateError {}

function variablesOf(templar: Templar): LazyMapping {
  const { variables } = templar;
  return new ComputedMapping(
    'variables',
    () => [...variables.names()],
    (name) => templar.variable(name),
    (name) => variables.get(name) !== undefined,
  );
}

/** Python asks about a mapping. Its values are rendered already, and must not be rendered again. */
function answer(question: Dict, wire: Wire): Dict {
  const mapping = wire.mappings[question.get('mapping') as number]!;
  const key = question.get('key') as string;
  if (question.get('ask') === 'keys') return dictOf({ value: mapping.keys() });
  if (question.get('ask') === 'has') return dictOf({ value: mapping.has(key) });
  const value = mapping.get(key);
  return dictOf({ value: value === undefined ? [] : [wire.encode(value, true)] });
}

function errorOf(reply: Dict, failure: string): TemplateError {
  const message = pyStr(reply.get('error')!);
  if (reply.get('undefined') === true) return new UndefinedError(message);
  return new TemplateError(`${failure}: ${message}`, { hint: (reply.get('hint') as string | null) ?? undefined });
}
