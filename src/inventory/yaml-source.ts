import { ParseError, type Place } from '../errors/error';
import { didYouMean } from '../errors/suggest';
import { isTruthy } from '../python/compare';
import { pyStr, typeName } from '../python/repr';
import { type Dict, type Value, isDict } from '../python/values';
import { placeOfKey } from '../yaml/places';
import { addHosts } from './host-names';
import type { Group, Inventory } from './inventory';

const SECTIONS = ['hosts', 'vars', 'children'];

interface Reading {
  readonly inventory: Inventory;
  readonly file: string;
  readonly warn: (message: string) => void;
}

export function readYamlSource(groups: Dict, reading: Reading): void {
  for (const [name, body] of groups) {
    if (body === null || isDict(body)) readGroup(groups, name, reading);
    else reading.warn(`Skipping '${pyStr(name)}' in ${reading.file} as this is not a valid group definition`);
  }
}

function readGroup(siblings: Dict, name: Value, reading: Reading): Group {
  const { inventory } = reading;
  const group = inventory.group(pyStr(name));
  const body = asSection(siblings, name, reading);
  for (const key of body.keys()) {
    if (!SECTIONS.includes(pyStr(key))) {
      const hint = didYouMean(pyStr(key), SECTIONS) ?? 'Only "vars", "children" and "hosts" are valid.';
      reading.warn(`Skipping unexpected key (${pyStr(key)}) in group (${group.name}) of ${reading.file}. ${hint}`);
      continue;
    }
    const section = asSection(body, key, reading);
    for (const [entry, value] of section) {
      if (key === 'vars') inventory.setGroupVariable(group, entry, value, placeOfKey(section, entry));
      else if (key === 'hosts') readHost(section, entry, group, reading);
      else inventory.addChild(group, readGroup(section, entry, reading), placeIn(section, entry, reading));
    }
  }
  return group;
}

function readHost(hosts: Dict, name: Value, group: Group, reading: Reading): void {
  // Any empty value, such as "" or [], stands for no variables.
  const variables = isTruthy(hosts.get(name) ?? null) ? asSection(hosts, name, reading) : new Map<Value, Value>();
  for (const host of addHosts(reading.inventory, pyStr(name), group, placeIn(hosts, name, reading))) {
    for (const [key, value] of variables) reading.inventory.setVariable(host, key, value, placeOfKey(variables, key));
  }
}

/** A lone name stands for a mapping with that one key. */
function asSection(parent: Dict, key: Value, reading: Reading): Dict {
  const value = parent.get(key) ?? null;
  if (value === null) return new Map();
  if (isDict(value)) return value;
  if (typeof value === 'string' && SECTIONS.includes(pyStr(key))) return new Map([[value, null]]);
  throw new ParseError(`"${pyStr(key)}" must be a dictionary, not a ${typeName(value)}`, placeIn(parent, key, reading));
}

function placeIn(dict: Dict, key: Value, { file }: Reading): Place {
  return placeOfKey(dict, key) ?? { file, line: 1, column: 1 };
}
