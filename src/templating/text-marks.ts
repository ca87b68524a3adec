// Ansible knows some things about a text that a JavaScript string cannot carry. A stored value has them as marks in the
// place of the text. While one template runs, they are kept beside the texts that it has read or made.
import { KeptText, UserText, VaultText } from '../ansible/marked';
import { isDict, type Value } from '../python/values';
import type { Conversion } from './language/results';

export type TextMark = KeptText | VaultText | UserText;
/** By text, what stands for it in a stored value. */
export type TextMarks = Map<string, TextMark>;

/** `value`, with each marked text replaced by its mark. */
export function withMarks(value: Value, marks: TextMarks): Value {
  if (typeof value === 'string') return marks.get(value) ?? value;
  if (Array.isArray(value)) return value.map((item) => withMarks(item, marks));
  return isDict(value) ? new Map(Array.from(value, ([key, item]) => [key, withMarks(item, marks)])) : value;
}

/** Which of a template's marks hold for its result. Printing a list, or a vault's text, loses them. */
export function marksOfResult(result: Value, marks: TextMarks, conversion: Conversion): [string, TextMark][] {
  const keepsValues = conversion === 'native' || conversion === 'typed';
  if (typeof result === 'object' && keepsValues) return [...marks].filter(([, mark]) => !(mark instanceof UserText));
  if (typeof result !== 'string') return [];
  const mark = marks.get(result);
  return mark instanceof KeptText || (mark instanceof VaultText && keepsValues) ? [[result, mark]] : [];
}

/**
 * The texts in a template's result that are templates themselves, as with `default('{{ root }}/data')`. Each of their tags
 * must stand letter for letter in the template, or in such a text that it read, so that data can never become one.
 */
export function authorsTemplates(result: Value, literals: readonly string[], marks?: TextMarks): [string, TextMark][] {
  const passedOn = [...(marks ?? [])].filter(([, mark]) => mark instanceof UserText).map(([text]) => text);
  const written = [...literals, ...passedOn];
  if (written.length === 0) return [];
  const isWritten = (tag: string): boolean => /[}%#]\}$/.test(tag) && written.some((text) => text.includes(tag));
  const isTemplate = (text: string): boolean => text.match(TAG)?.every(isWritten) ?? false;
  const templates = textsIn(result).filter((text) => !(marks?.get(text) instanceof KeptText) && isTemplate(text));
  return templates.map((text) => [text, new UserText(text)]);
}

const TAG = /\{[{%#][^]*?(?:[}%#]\}|$)/g;

function textsIn(value: Value): string[] {
  if (Array.isArray(value) || isDict(value)) return [...value.values()].flatMap(textsIn);
  return typeof value === 'string' ? [value] : [];
}
