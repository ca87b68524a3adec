// The answers that one piece of rendering got, to be given again in the same order when it starts over.
import { Float, isDict, LazyMapping, PyObject, Tuple, tupleOf, type Value } from '../python/values';
import { Undefined } from './language/undefined';

export type Answer = { readonly value: Value } | { readonly error: unknown };

interface Entry {
  readonly args: Value;
  readonly answer: Answer;
}

interface Entries {
  /** Those before `used` have been given in this round. */
  readonly all: Entry[];
  used: number;
}

export class AnswerRecord {
  private readonly byName = new Map<string, Entries>();

  /** The earliest answer to this question that this round has not had yet. */
  take(name: string, args: Value[]): Answer | undefined {
    const entries = this.byName.get(name);
    if (!entries) return undefined;
    for (let index = entries.used; index < entries.all.length; index++) {
      const entry = entries.all[index]!;
      if (!isSame(entry.args, args)) continue;
      if (index > entries.used) entries.all.splice(entries.used, 0, ...entries.all.splice(index, 1));
      entries.used++;
      return entry.answer;
    }
    return undefined;
  }

  add(name: string, args: Value[], answer: Answer): Answer {
    let entries = this.byName.get(name);
    if (!entries) this.byName.set(name, (entries = { all: [], used: 0 }));
    entries.all.splice(entries.used++, 0, { args, answer });
    return answer;
  }

  rewind(): void {
    for (const entries of this.byName.values()) entries.used = 0;
  }

  /** The most answers of one name that this round did not ask for again. */
  unusedCount(): number {
    return Math.max(0, ...Array.from(this.byName.values(), ({ all, used }) => all.length - used));
  }
}

/** A copy, since a template may change a list that it was given. */
export function valueOf(answer: Answer): Value {
  if ('error' in answer) throw answer.error;
  return copyOf(answer.value);
}

/** It also works out every item of a lazy container. */
export function copyOf(value: Value): Value {
  if (value instanceof Tuple) return tupleOf(value.map(copyOf));
  if (Array.isArray(value)) return value.map(copyOf);
  return isDict(value) ? new Map(Array.from(value, ([key, item]) => [key, copyOf(item)])) : value;
}

/** Stricter than Python's `==`, and it never renders or fails. */
function isSame(left: Value, right: Value): boolean {
  if (left === right) return true;
  if (Array.isArray(left) && Array.isArray(right)) {
    return left.length === right.length && left.every((item, index) => isSame(item, right[index]!));
  }
  if (isDict(left) && isDict(right)) return isSame([...left], [...right]);
  if (left instanceof Float && right instanceof Float) return Object.is(left.value, right.value);
  if (!(left instanceof PyObject && right instanceof PyObject) || left.typeName !== right.typeName) return false;
  return left instanceof LazyMapping || left instanceof Undefined || left.repr() === right.repr();
}
