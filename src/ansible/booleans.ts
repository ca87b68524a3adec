import { Float, type Value } from '../python/values';

const TRUE_WORDS = new Set(['y', 'yes', 'on', '1', 'true', 't']);
const FALSE_WORDS = new Set(['n', 'no', 'off', '0', 'false', 'f']);

/** What Ansible accepts for a boolean option; `undefined` for anything else. */
export function parseBoolean(value: Value | undefined): boolean | undefined {
  if (typeof value === 'boolean') return value;
  if (typeof value === 'string') {
    const word = value.trim().toLowerCase();
    if (TRUE_WORDS.has(word)) return true;
    return FALSE_WORDS.has(word) ? false : undefined;
  }
  const number = value instanceof Float ? value.value : value;
  if (number === 1) return true;
  return number === 0 ? false : undefined;
}
