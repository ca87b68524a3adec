// What each task of a run was given and what came of it, in a form that can be held against another run.
import { formatPlace, ifKnown } from '../errors/error';
import { checkArguments, optionNames } from '../modules/arguments';
import type { ModuleDeclaration } from '../modules/module';
import { pyStr } from '../python/repr';
import { type Dict, type Value, dictOf } from '../python/values';
import type { TaskInfo } from './events';
import type { TracedPart, TracedTask } from './options';

export interface TraceEntry {
  readonly task: TaskInfo;
  readonly host: string;
  readonly item?: string;
  /** `status`, `argument NAME`, and `diff` or the `message` of a failure. */
  readonly aspects: ReadonlyMap<string, Traced>;
}

export interface Traced {
  readonly value: Value;
  /** It may be compared, but not shown. */
  readonly isSecret: boolean;
}

export class Trace {
  /** Keyed by the task's place, the host, how often the host had been there before, and the item's number. */
  readonly entries = new Map<string, TraceEntry>();
  private readonly visits = new Map<string, number>();

  note({ info: task, host, module, parts }: TracedTask): void {
    const position = `${formatPlace(task.place)} ${task.action} ${host}`;
    const visit = (this.visits.get(position) ?? 0) + 1;
    this.visits.set(position, visit);
    for (const [index, part] of parts.entries()) {
      const item = part.noLog ? undefined : part.item;
      this.entries.set(`${position} ${visit} ${index}`, { task, host, item, aspects: aspectsOf(part, module) });
    }
  }
}

function aspectsOf(
  { status, result, args, noLog, hidesContent }: TracedPart,
  module?: ModuleDeclaration,
): Map<string, Traced> {
  const aspects = new Map<string, Traced>([['status', { value: status, isSecret: false }]]);
  if (status === 'failed' && !noLog) aspects.set('message', { value: result.get('msg') ?? '', isSecret: false });
  for (const [name, value] of args ? asTheModuleTakes(args, module) : []) {
    const option = module && optionNames(module.options).get(pyStr(name));
    const declared = option === undefined ? undefined : module?.options[option];
    const isSecret = hidesContent || declared?.secret === true || declared?.secretWith !== undefined;
    aspects.set(`argument ${pyStr(name)}`, { value, isSecret });
  }
  if (status === 'changed') aspects.set('diff', { value: result.get('diff') ?? [], isSecret: hidesContent });
  return aspects;
}

/** `'8080'` and `8080` are one argument to an option that takes text. */
function asTheModuleTakes(args: Dict, module: ModuleDeclaration | undefined): Dict {
  const checked = module && !module.rest ? ifKnown(() => checkArguments(module, args)) : undefined;
  return checked ? dictOf(checked) : args;
}
