// A failed command's result as lines that a person can read.
import { pyStr } from '../python/repr';
import { shellQuote } from '../python/shlex';
import type { Dict, Value } from '../python/values';

const FIRST_KEYS: readonly Value[] = ['msg', 'cmd', 'rc', 'stdout', 'stderr'];
/** These repeat what is shown elsewhere, or do not help to find the cause. */
const LEFT_OUT_KEYS: readonly Value[] = [
  ...['stdout_lines', 'stderr_lines', 'start', 'end', 'delta'],
  ...['changed', 'failed', 'exception', 'invocation', 'ansible_loop_var'],
];

export function isCommandResult(result: Dict): boolean {
  return result.has('rc') && result.has('stdout');
}

export function failedCommandText(result: Dict): string {
  const loopVariable = result.get('ansible_loop_var');
  const isOther = (key: Value): boolean =>
    !FIRST_KEYS.includes(key) && !LEFT_OUT_KEYS.includes(key) && key !== loopVariable;
  const keys = [...FIRST_KEYS, ...[...result.keys()].filter(isOther)];
  return keys.flatMap((key) => fieldLines(pyStr(key), result.get(key) ?? '')).join('\n');
}

function fieldLines(name: string, value: Value): string[] {
  const isArgv = name === 'cmd' && Array.isArray(value);
  const text = isArgv ? value.map((word) => shellQuote(pyStr(word))).join(' ') : pyStr(value).trimEnd();
  if (text === '') return [];
  if (!text.includes('\n')) return [`  ${name}: ${text}`];
  return [`  ${name}:`, `    ${text.replaceAll('\n', '\n    ')}`];
}
