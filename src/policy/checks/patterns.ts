// Checks of regular expressions and their replacements.
import { bytePattern } from '../../modules/files/text/lines';
import { parseBoolean } from '../../ansible/booleans';
import { UserText, writtenText } from '../../ansible/marked';
import { type Pattern, PatternError, compilePattern } from '../../python/re/pattern';
import { type Argument, type Call, argumentOf } from '../content/model';
import type { Finding } from '../findings';

/** The options that hold one of Python's patterns, by module. */
const PATTERN_OPTIONS = new Map(
  Object.entries({
    assemble: ['regexp'],
    blockinfile: ['insertafter', 'insertbefore'],
    find: ['contains'],
    include_vars: ['files_matching'],
    lineinfile: ['regexp', 'insertafter', 'insertbefore'],
    replace: ['regexp', 'after', 'before'],
    wait_for: ['search_regex'],
  }),
);
const MATCHES_BYTES = new Set(['blockinfile', 'lineinfile']);
const USES_PATTERN = /\{\{.*\b(regex_\w+|regex|match|search)\b/s;
const TEMPLATE_PART = /\{\{.*?\}\}|\{%.*?%\}/gs;

export const SINGLE_QUOTES_FIX = 'Use single quotes, which keep backslashes, or double each backslash.';

export function* faultyPatterns(call: Call): Generator<Finding> {
  for (const argument of patternArguments(call)) {
    const compiled = compileOption(call, argument);
    if (compiled instanceof PatternError) yield notCompiling(argument, compiled);
  }
}

export function* faultyReplacements(call: Call): Generator<Finding> {
  const replacement = replacementArgument(call);
  const text = writtenText(replacement?.value);
  if (!replacement || text === undefined) return;
  const regexp = argumentOf(call, 'regexp');
  const compiled = regexp && compileOption(call, regexp);
  const pattern = compiled instanceof PatternError ? undefined : compiled;
  const isTemplate = replacement.value instanceof UserText;
  const collisions = [
    ...digitCollisions(replacement, isTemplate ? text.replace(TEMPLATE_PART, standIn) : text, pattern),
  ];
  yield* collisions;
  if (!pattern || isTemplate || collisions.length > 0) return;
  try {
    pattern.replacement(text);
  } catch (error) {
    if (!(error instanceof PatternError)) throw error;
    yield notCompiling(replacement, error);
  }
}

/** Only `{{ }}` surely prints something. */
function standIn(part: string): string {
  return part.startsWith('{{') ? '\0' : ' ';
}

/** In `text`, a NUL stands for what a template will print. */
function* digitCollisions({ place }: Argument, text: string, pattern: Pattern | undefined): Generator<Finding> {
  for (const [, group, rest] of text.matchAll(/\\(?:([1-9])(\d+|\0)|.)/gs)) {
    if (!group || !rest) continue;
    if (rest === '\0') {
      const message = `The group reference \\${group} will run into the template after it, if that starts with a digit.`;
      yield { code: 'W303', message, place, fix: `Write the group as \\g<${group}>.` };
      continue;
    }
    const isOctal = /^[0-7]{3}/.test(group + rest);
    const twoDigits = Number(group + rest[0]!);
    if (!isOctal && twoDigits <= (pattern?.groups ?? Infinity)) continue;
    const reading = isOctal ? 'the octal code of a character' : `group ${twoDigits}`;
    const message = `The group reference \\${group} runs into the digits after it: \\${group}${rest} is read as ${reading}.`;
    // With no such group to refer to, an octal code is what was meant.
    if (!isOctal || Number(group) <= (pattern?.groups ?? Infinity)) {
      yield { code: 'E302', message, place, fix: `Write \\g<${group}>${rest}.` };
    }
  }
}

/** `"\b"` is a backspace by the time that a module sees it, and so is `\b` in a `key=value` pair. */
export function* eatenEscapes(call: Call): Generator<Finding> {
  const known = [...patternArguments(call), replacementArgument(call)];
  for (const argument of call.args) {
    const { option, value, source = '', place } = argument;
    const text = writtenText(value) ?? '';
    const isPattern = known.includes(argument) || /^(regexp?|patterns?)$/.test(option) || USES_PATTERN.test(text);
    if (!isPattern) continue;
    if (text.includes('\b') && source.includes('\\b')) {
      const culprit = source.startsWith('"') ? "YAML's double quotes have" : 'The key=value form has';
      const fix = source.startsWith('"')
        ? SINGLE_QUOTES_FIX
        : 'Double the backslash, or write the options as a mapping.';
      yield { code: 'E304', message: `${culprit} turned \\b in '${option}' into a backspace.`, place, fix };
    } else if (text.includes('\0') && source.includes('\\0') && argument === known.at(-1)) {
      const message = `YAML's double quotes have turned \\0 in '${option}' into a NUL character.`;
      yield { code: 'E304', message, place, fix: "The whole match is '\\g<0>', in single quotes." };
    }
  }
}

function patternArguments(call: Call): Argument[] {
  return (PATTERN_OPTIONS.get(call.native?.name ?? '') ?? []).flatMap((option) => argumentOf(call, option) ?? []);
}

function replacementArgument(call: Call): Argument | undefined {
  if (call.native?.name === 'replace') return argumentOf(call, 'replace');
  const hasBackrefs = call.native?.name === 'lineinfile' && parseBoolean(argumentOf(call, 'backrefs')?.value ?? false);
  return hasBackrefs ? argumentOf(call, 'line') : undefined;
}

/** Nothing for a template, whose text is not known yet. */
function compileOption(call: Call, { value }: Argument): Pattern | PatternError | undefined {
  if (typeof value !== 'string') return undefined;
  try {
    return MATCHES_BYTES.has(call.native!.name) ? bytePattern(value) : compilePattern(value);
  } catch (error) {
    if (error instanceof PatternError) return error;
    throw error;
  }
}

function notCompiling({ spelling, place }: Argument, error: PatternError): Finding {
  const fix = error.hint ?? 'Put a backslash before each of ()[]{}*+?.|^$ that stands for itself.';
  return { code: 'E301', message: `'${spelling}' does not compile: ${error.message}.`, place, fix };
}
