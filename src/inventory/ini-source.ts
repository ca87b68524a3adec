import { ParseError, type Place, TsibleError } from '../errors/error';
import { literalEval } from '../python/literal';
import { userText } from '../ansible/marked';
import { shellSplit } from '../python/shlex';
import { type Value, isDict } from '../python/values';
import { addHosts } from './host-names';
import type { Group, Inventory } from './inventory';

const HEADER = /^\[([^:\]\s]+)(?::(\w+))?\]\s*(?:#.*)?$/;

interface Section {
  readonly group: Group;
  readonly kind: string;
}

export function readIniSource(inventory: Inventory, source: string, file: string, secret: boolean): void {
  const declared = new Set(inventory.groups.keys());
  const mentioned = new Map<string, Place>();
  // A child that is named before its own section joins its parents there, which decides the order of their hosts.
  const waitingParents = new Map<string, { parent: Group; place: Place }[]>();
  let section: Section = { group: inventory.ungrouped, kind: 'hosts' };

  for (const [index, written] of source.split('\n').entries()) {
    const line = written.trim();
    if (line === '' || line.startsWith('#') || line.startsWith(';')) continue;
    const place = { file, line: index + 1, column: written.search(/\S/) + 1, source: secret ? undefined : source };
    const header = readHeader(inventory, line, place);
    if (header) {
      section = header;
      if (section.kind === 'vars') mentioned.set(section.group.name, place);
      else declared.add(section.group.name);
      for (const waiting of waitingParents.get(section.group.name) ?? []) {
        inventory.addChild(waiting.parent, section.group, waiting.place);
      }
      waitingParents.delete(section.group.name);
    } else if (section.kind === 'hosts') {
      readHostLine(inventory, line, section.group, place);
    } else if (section.kind === 'vars') {
      inventory.setGroupVariable(section.group, ...readAssignment(line, place), place);
    } else {
      const name = inventory.groupName(childName(line, place));
      mentioned.set(name, place);
      if (inventory.groups.has(inventory.groupName(name)))
        inventory.addChild(section.group, inventory.group(name), place);
      else waitingParents.set(name, [...(waitingParents.get(name) ?? []), { parent: section.group, place }]);
    }
  }
  for (const [name, place] of mentioned) {
    if (!declared.has(name)) throw new ParseError(`the group ${name} is used here but never defined`, place);
  }
}

function readHeader(inventory: Inventory, line: string, place: Place): Section | undefined {
  const match = HEADER.exec(line);
  if (!match) {
    if (!line.startsWith('[') || !line.endsWith(']')) return undefined;
    throw new ParseError(`Invalid section entry: '${line}'. A group's name holds no spaces`, place);
  }
  const kind = match[2] ?? 'hosts';
  if (!['hosts', 'children', 'vars'].includes(kind)) {
    throw new ParseError(`Section ${line} has unknown type: ${kind}`, place, 'The types are :children and :vars.');
  }
  return { group: inventory.group(match[1]!), kind };
}

function readHostLine(inventory: Inventory, line: string, group: Group, place: Place): void {
  const [name, ...assignments] = splitHostLine(line, place);
  if (name === undefined || name.trim() === '') throw new ParseError('a host needs a name', place);
  if (name === '---' || (name.endsWith(':') && !name.endsWith('::'))) {
    throw new ParseError(`Invalid host pattern '${name}': this looks like YAML`, place);
  }
  const variables = assignments.map((assignment) => readAssignment(assignment, place));
  for (const host of addHosts(inventory, name, group, place)) {
    for (const [key, value] of variables) inventory.setVariable(host, key, value, place);
  }
}

function splitHostLine(line: string, place: Place): string[] {
  try {
    return shellSplit(line, { comments: true });
  } catch (error) {
    if (error instanceof TsibleError && error.code !== 'limit')
      throw new ParseError(`Error parsing host definition: ${error.message}`, place);
    throw error;
  }
}

function childName(line: string, place: Place): string {
  const name = /^([^:\]\s]+)\s*(?:#.*)?$/.exec(line)?.[1];
  if (!name) throw new ParseError(`Expected group name, got: ${line}`, place);
  return name;
}

function readAssignment(text: string, place: Place): [string, Value] {
  const equals = text.indexOf('=');
  if (equals < 0) throw new ParseError('Expected a key=value variable assignment', place);
  const written = text.slice(equals + 1).trim();
  const literal = literalEval(written);
  return [text.slice(0, equals).trim(), markTemplates(literal === undefined ? written : literal, place)];
}

/** Marks the text in a value as the user's own. */
export function markTemplates(value: Value, place?: Place): Value {
  if (typeof value === 'string') return userText(value, place);
  if (Array.isArray(value)) return value.map((item) => markTemplates(item, place));
  if (isDict(value)) return new Map([...value].map(([key, item]) => [key, markTemplates(item, place)]));
  return value;
}
