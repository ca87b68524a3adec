// Templates render synchronously, but a lookup may take seconds. So a render that meets one is stopped, the answer is
// awaited, and the render starts again. Whatever could come out differently the next time is answered from a record.
import type { Value } from '../python/values';
import { AnswerRecord, type Answer, copyOf, valueOf } from './answer-record';
import { TemplateError } from './templar';

/** Two ways to get the same answer. */
export interface SlowWork {
  /** For a render that cannot be stopped. */
  block(): Value;
  wait(signal?: AbortSignal): Promise<Value>;
}

interface Question {
  readonly name: string;
  readonly args: Value[];
  readonly work: SlowWork;
}

interface Rendering {
  record?: AnswerRecord;
  stoppedAt?: Question;
}

/** Unwinds a stopped render. It is not a `TsibleError`, so nothing takes it for a failure. */
const STOPPED = new Error('a render was stopped for a slow lookup');
const MOST_UNUSED_ANSWERS = 20;

/** A render that is stopped from the start can ask nothing. */
const GUESSING: Rendering = {
  stoppedAt: { name: '', args: [], work: { block: () => null, wait: () => Promise.resolve(null) } },
};

let current: Rendering | undefined;
let answersGiven = 0;

/** Grows whenever a lookup or a plugin has run, which may have changed anything. */
export function outsideWork(): number {
  return answersGiven;
}

/** Renders ahead of a task's turn. Throws if that would take a lookup, a plugin or a value that varies. */
export function guess<T>(work: () => T): T {
  return within(GUESSING, work);
}

/** Ends a guess that needs a value which is not known yet. */
export function giveUpGuess(): never {
  throw STOPPED;
}

/**
 * Runs `work` without blocking on its lookups, each of which runs once. `work` itself may run many times, so it must only
 * render: it changes nothing, and returns what it found. Aborting kills the lookup and throws the signal's reason.
 */
export async function withSlowLookups<T>(work: () => T, signal?: AbortSignal): Promise<T> {
  const rendering: Rendering = {};
  for (;;) {
    try {
      const result = within(rendering, work);
      if (!rendering.stoppedAt) return result;
    } catch (error) {
      if (!rendering.stoppedAt) throw error;
    }
    await answerQuestion(rendering, rendering.stoppedAt, signal);
  }
}

async function answerQuestion(rendering: Rendering, question: Question, signal?: AbortSignal): Promise<void> {
  const record = (rendering.record ??= new AnswerRecord());
  if (record.unusedCount() > MOST_UNUSED_ANSWERS) {
    throw new TemplateError(`the arguments of the ${question.name} changed each time that it was answered`);
  }
  signal?.throwIfAborted();
  const answer = await question.work.wait(signal).then(
    (value): Answer => ({ value }),
    (error: unknown): Answer => ({ error }),
  );
  answersGiven++;
  signal?.throwIfAborted();
  record.add(question.name, question.args, answer);
  record.rewind();
  rendering.stoppedAt = undefined;
}

function within<T>(rendering: Rendering | undefined, work: () => T): T {
  const outer = current;
  current = rendering;
  try {
    return work();
  } finally {
    current = outer;
  }
}

/** The answer of something that may take long. `name` and `args` tell one question from another. */
export function slowAnswer(name: string, given: Value[], work: SlowWork): Value {
  if (!current) return counted(() => work.block());
  if (current.stoppedAt) throw STOPPED;
  const args = given.map(copyOf);
  const known = current.record?.take(name, args);
  if (known) return valueOf(known);
  current.stoppedAt = { name, args, work };
  throw STOPPED;
}

/** The answer of something quick that has an effect or may differ next time, such as a random number or a file's text. */
export function steadyAnswer(name: string, given: Value[], work: () => Value): Value {
  return steadyValue(name, given, () => counted(work));
}

function counted(work: () => Value): Value {
  answersGiven++;
  return work();
}

/** The same for what is known to change nothing, such as the time. */
export function steadyValue(name: string, given: Value[], work: () => Value): Value {
  if (!current) return work();
  if (current.stoppedAt) throw STOPPED;
  const args = given.map(copyOf);
  const record = (current.record ??= new AnswerRecord());
  return valueOf(record.take(name, args) ?? record.add(name, args, answerOf(work)));
}

/** The work is not done again, so it cannot be stopped half way: a lookup inside it blocks. */
function answerOf(work: () => Value): Answer {
  try {
    return { value: within(undefined, work) };
  } catch (error) {
    return { error };
  }
}
