// The conditions of `when`, `until` and `assert`.
import { Tainted, UserText } from '../ansible/marked';
import type { Place } from '../errors/error';
import { isTruthy } from '../python/compare';
import { typeName } from '../python/repr';
import type { Value } from '../python/values';
import { OMIT, type Templar, TemplateError } from './templar';

export interface ConditionHost extends Templar {
  /** A template's result, and whether it drew on text from a host or a lookup. */
  renderWatched(source: string, place?: Place): { value: Value; tainted: boolean };
  /** Whether an expression holds, in Python's sense. */
  holds(expression: string, place?: Place): boolean;
  /** The value of a condition's expression, in which a quoted string may be a template. */
  evaluateCondition(expression: string, place?: Place): Value;
}

/** Up to 2.18, any value counts as true or false, and templates may put the expression together. */
export function lenientCondition(written: Value, host: ConditionHost, place?: Place): boolean {
  if (written === null || written === '') return true;
  if (written instanceof Tainted) throw unsafeCondition(place);
  if (!(written instanceof UserText)) {
    const value = host.render(written);
    return typeof value === 'string' ? host.holds(value, place) : isTruthy(value);
  }
  const where = written.place ?? place;
  host.surroundings.warn(
    `conditional statements should not include jinja2 templating delimiters such as {{ }} or {% %}. Found: ${written.source}`,
  );
  const { value, tainted } = host.renderWatched(written.source, where);
  if (typeof value !== 'string' || value === '') return isTruthy(value);
  if (tainted) throw unsafeCondition(where);
  return host.holds(value, where);
}

const WHOLE_TEMPLATE = /^\{[{%][^]*[}%]\}$/;

/** Only such a template can hand on a text as it was written. */
export function isOneExpression(source: string): boolean {
  return source.startsWith('{{') && source.indexOf('}}') === source.trimEnd().length - 2;
}

export function strictCondition(written: Value, host: ConditionHost, place?: Place): boolean {
  if (written === null || typeof written === 'boolean') return written ?? true;
  if (written instanceof Tainted) throw unsafeCondition(place);
  if (written instanceof UserText) return writtenCondition(written.source.trim(), host, written.place ?? place);
  const value = host.render(written);
  if (typeof value === 'string') return expressionCondition(value.trim(), host, place);
  return broken('Conditional expressions must be strings.', isTruthy(value), host, place);
}

/** A template may give the answer, or hand on an expression that is written elsewhere. */
function writtenCondition(source: string, host: ConditionHost, place?: Place): boolean {
  if (!WHOLE_TEMPLATE.test(source)) return expressionCondition(source, host, place);
  const { value, tainted } = host.renderWatched(source, place);
  if (value === null || value === '') return expressionCondition('', host, place);
  if (typeof value !== 'string' || value === OMIT) return asBoolean(value, host, place);
  if (tainted || !isOneExpression(source)) {
    throw new TemplateError('Encountered untrusted template or expression.', {
      place,
      hint: 'A condition cannot be put together from text. Write it without {{ }}.',
    });
  }
  return expressionCondition(value.trim(), host, place);
}

function expressionCondition(expression: string, host: ConditionHost, place?: Place): boolean {
  if (expression === '') return broken('Empty conditional expressions are not allowed.', true, host, place);
  return asBoolean(host.evaluateCondition(expression, place), host, place);
}

function asBoolean(value: Value, host: ConditionHost, place?: Place): boolean {
  if (typeof value === 'boolean') return value;
  if (value === OMIT) throw new TemplateError('A template was resolved to an Omit scalar.', { place });
  const truth = isTruthy(value);
  const origin = `was derived from value of type '${typeName(value)}'`;
  const message = `Conditional result (${truth ? 'True' : 'False'}) ${origin}. Conditionals must have a boolean result.`;
  return broken(message, truth, host, place);
}

function broken(message: string, truth: boolean, { surroundings }: ConditionHost, place?: Place): boolean {
  if (surroundings.setting?.('ALLOW_BROKEN_CONDITIONALS') !== true) {
    const hint = "Compare the value, or add '| bool' or 'is truthy'. 'allow_broken_conditionals = true' only warns.";
    throw new TemplateError(message, { place, hint });
  }
  surroundings.warn(message, place);
  return truth;
}

function unsafeCondition(place?: Place): TemplateError {
  return new TemplateError('Conditional is marked as unsafe, and cannot be evaluated.', {
    place,
    hint: 'Its text came from a host or a lookup. Write the condition without {{ }}.',
  });
}
