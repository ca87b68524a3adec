// One request to worker.py, with the questions that Python asks back before it answers.
import { TsibleError, UnreachableError } from '../../errors/error';
import { dumpJson, parseJson } from '../../python/json';
import { pyStr } from '../../python/repr';
import { type Dict, dictOf, type Loose, type Value } from '../../python/values';
import type { Answer } from '../../templating/answer-record';
import { TemplateError, UndefinedError } from '../../templating/templar';
import type { Wire } from './wire';

export type Answerer = (question: string, details: Dict) => Promise<Value>;

export class Conversation {
  /** The line to send first. */
  readonly opening: string;
  private raised?: TsibleError;

  /** `failure` starts the message of an error. */
  constructor(
    request: Record<string, Loose>,
    private readonly wire: Wire,
    private readonly failure: string,
  ) {
    this.opening = dumpJson(dictOf(request));
  }

  /** Reads Python's line. It throws only if there is none. */
  hear(line: string | undefined): Answer | { readonly question: Dict } {
    if (line === undefined) throw new TemplateError(`${this.failure}: Python ended before it answered`);
    const reply = parseJson(line) as Dict;
    if (reply.has('value')) return { value: this.wire.decode(reply.get('value')!) };
    if (!reply.has('error')) return { question: reply };
    return { error: reply.get('ours') === true && this.raised ? this.raised : this.errorOf(reply) };
  }

  /** The line that answers a question about a mapping. A variable that cannot be rendered is Python's to handle. */
  answer(question: Dict): string {
    try {
      return dumpJson(dictOf({ value: this.asked(question) }));
    } catch (error) {
      if (!(error instanceof TsibleError)) throw error;
      this.raised = error;
      return dumpJson(dictOf({ error: error.message }));
    }
  }

  /** The line that answers any other question. What comes from a host is never a template. */
  async answerWith(answerer: Answerer, question: Dict): Promise<string> {
    try {
      const value = await answerer(question.get('ask') as string, this.wire.decode(question.get('details')!) as Dict);
      return dumpJson(dictOf({ value: this.wire.encode(value, true) }));
    } catch (error) {
      if (!(error instanceof TsibleError) || error.code === 'timeout') throw error;
      return dumpJson(dictOf({ error: error.message, unreachable: error instanceof UnreachableError }));
    }
  }

  /** A mapping's values are rendered already, and must not be rendered again. */
  private asked(question: Dict): Value {
    const mapping = this.wire.mappings[question.get('mapping') as number]!;
    const key = question.get('key') as string;
    if (question.get('ask') === 'keys') return mapping.keys();
    if (question.get('ask') === 'has') return mapping.has(key);
    const value = mapping.get(key);
    return value === undefined ? [] : [this.wire.encode(value, true)];
  }

  private errorOf(reply: Dict): TemplateError {
    const message = pyStr(reply.get('error')!);
    if (reply.get('undefined') === true) return new UndefinedError(message);
    const hint = (reply.get('hint') as string | null) ?? undefined;
    return new TemplateError(`${this.failure}: ${message}`, { hint });
  }
}
