// The ways in which Ansible's stdout callbacks print a result after its `=>`.
import { isTruthy } from '../python/compare';
import { dumpJson } from '../python/json';
import { pyStr } from '../python/repr';
import { type Dict, type Value, isDict } from '../python/values';
import { dumpYaml } from '../yaml/dump';

/** `yaml` is `callback_result_format = yaml`, and `yaml-callback` the older callback of that name. */
export type ResultFormat = 'json' | 'yaml' | 'yaml-callback' | 'debug';

/** The status already says the first two, and Ansible does not print the last. */
const IMPLIED_KEYS: readonly Value[] = ['failed', 'skipped', 'exception'];
const SECTIONS = ['stdout', 'stderr', 'msg', 'module_stdout', 'module_stderr'];

export function resultJson(result: Dict, indent?: number): string {
  return dumpJson(without(result, IMPLIED_KEYS), { indent, sortKeys: true, ensureAscii: false });
}

/** `indent` matters only to JSON. */
export function formatResult(result: Dict, format: ResultFormat, indent?: number): string {
  switch (format) {
    case 'json':
      return resultJson(result, indent);
    case 'yaml':
      return yamlLines(without(result, IMPLIED_KEYS), 4, 80);
    case 'yaml-callback':
      return changedAndYaml(result);
    case 'debug':
      return jsonAndSections(result);
  }
}

function changedAndYaml(result: Dict): string {
  const changed = result.has('changed') ? `changed=${pyStr(result.get('changed')!).toLowerCase()} ` : '';
  return changed + yamlLines(without(result, [...IMPLIED_KEYS, 'changed']), 2, 1000);
}

function yamlLines(result: Dict, indent: number, width: number): string {
  if (result.size === 0) return '';
  const brief = new Map(result);
  for (const stream of ['stdout', 'stderr']) {
    if (brief.has(stream) && brief.has(`${stream}_lines`)) brief.set(`${stream}_lines`, '<omitted>');
  }
  const text = dumpYaml(forBlocks(brief), { indent, width, linesAsBlocks: true }).replace(/\n(\.\.\.\n)?$/, '');
  return `\n${text.replace(/^(?=.)/gm, ' '.repeat(indent))}`;
}

/** A block cannot hold spaces at the ends of its lines. */
function forBlocks(value: Value): Value {
  if (Array.isArray(value)) return value.map(forBlocks);
  if (isDict(value)) return new Map([...value].map(([key, item]) => [key, forBlocks(item)]));
  const isLines = typeof value === 'string' && value.includes('\n');
  return isLines
    ? value
        .split('\n')
        .map((line) => line.trimEnd())
        .join('\n')
        .trimEnd()
    : value;
}

function jsonAndSections(result: Dict): string {
  const filled = SECTIONS.filter((key) => isTruthy(result.get(key) ?? ''));
  const sections = filled.map((key) => `\n\n${key.toUpperCase()}:\n\n${pyStr(result.get(key)!)}\n`);
  const json = resultJson(without(result, [...SECTIONS, 'stdout_lines', 'stderr_lines']), 4);
  return (json + sections.join('')).replace(/\n$/, '');
}

function without(result: Dict, keys: readonly Value[]): Dict {
  return new Map([...result].filter(([key]) => !keys.includes(key)));
}
