// What `find` asks of an entry, apart from its content.
import type { FileInfo } from '../../../host/host';
import { fnmatch } from '../../../python/fnmatch';
import { compilePattern } from '../../../python/re/pattern';
import type { Value } from '../../../python/values';
import { ModuleFailure } from '../../module';
import { parseMode } from '../common/mode';

const SECONDS = { s: 1, m: 60, h: 3600, d: 86400, w: 604800 };
const BYTES = { b: 1, k: 2 ** 10, m: 2 ** 20, g: 2 ** 30, t: 2 ** 40 };

export interface Criteria {
  readonly patterns?: readonly string[];
  readonly excludes?: readonly string[];
  readonly use_regex: boolean;
  readonly hidden: boolean;
  readonly file_type: 'any' | 'directory' | 'file' | 'link';
  readonly age?: string;
  readonly age_stamp: 'atime' | 'ctime' | 'mtime';
  readonly size?: string;
  readonly mode?: Value;
  readonly exact_mode: boolean;
}

export function compileCriteria(criteria: Criteria): (name: string, info: FileInfo) => boolean {
  const { patterns = [], excludes = [], file_type: type } = criteria;
  const isOldEnough = threshold('age', criteria.age, SECONDS);
  const isLargeEnough = threshold('size', criteria.size, BYTES);
  const hasMode = modeTest(criteria);
  const now = Date.now() / 1000;
  const fits = (name: string, pattern: string): boolean =>
    criteria.use_regex ? compilePattern(pattern).match(name) !== undefined : fnmatch(name, pattern);
  return (name, info) =>
    (criteria.hidden || !name.startsWith('.')) &&
    (type === 'any' || type === info.type) &&
    (patterns.length === 0 || patterns.some((pattern) => fits(name, pattern))) &&
    !excludes.some((pattern) => fits(name, pattern)) &&
    isOldEnough(now - info[criteria.age_stamp]) &&
    (info.type !== 'file' || isLargeEnough(info.size)) &&
    hasMode(info.mode);
}

/** "At least this much", or with a minus sign "at most". */
function threshold(
  option: string,
  written: string | undefined,
  units: Record<string, number>,
): (of: number) => boolean {
  if (written === undefined) return () => true;
  const [, count, unit = ''] = /^(-?\d+)([a-z])?$/.exec(written.toLowerCase()) ?? [];
  const factor = unit === '' ? 1 : units[unit];
  if (count === undefined || factor === undefined) {
    const hint = `Write a whole number and one of ${Object.keys(units).join(', ')}.`;
    throw new ModuleFailure(`failed to process ${option}`, { [option]: written }, hint).withCode('option-value');
  }
  const limit = Number(count) * factor;
  return (amount) => (limit >= 0 ? amount >= limit : amount <= -limit);
}

function modeTest({ mode, exact_mode: exact }: Criteria): (mode: number) => boolean {
  if (mode === undefined || mode === '') return () => true;
  if (typeof mode !== 'string')
    throw new ModuleFailure("argument 'mode' is not a string: put it in quotes").withCode('option-value');
  const bits = parseMode(mode, 0)({ type: 'file', mode: 0 });
  return (actual) => (exact ? actual === bits : (actual & bits) !== 0);
}
