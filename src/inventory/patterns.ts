// Host patterns: `web:&prod:!web3`, `*.example.org`, `~regex`, `web[0:2]`, `@file`.
import { TsibleError } from '../errors/error';
import { fnmatch } from '../python/fnmatch';
import { compilePattern } from '../python/re/pattern';
import { decodeSource } from '../sources/decode';
import { readBytes } from '../sources/files';
import type { Inventory, InventoryHost } from './inventory';

const SUBSCRIPT = /^(.+)\[(?:(-?\d+)|(\d+)[:-](\d*))\]$/;

/** Unions come first, then intersections, then exclusions, in whatever order they were written. */
export function matchHosts(
  inventory: Inventory,
  patterns: readonly string[],
  onMismatch: (term: string) => void = () => undefined,
): InventoryHost[] {
  const terms = patterns.flatMap(splitPattern);
  const unions = terms.filter((term) => !/^[!&]/.test(term));
  const match = (term: string): InventoryHost[] => matchTerm(inventory, term, onMismatch);
  let hosts = [...new Set((unions.length > 0 ? unions : ['all']).flatMap(match))];
  for (const term of terms.filter((term) => /^[!&]/.test(term))) {
    const matched = new Set(match(term.slice(1)));
    hosts = hosts.filter((host) => matched.has(host) === term.startsWith('&'));
  }
  return hosts;
}

/** The terms of `--limit`, in which `@file` stands for the lines of that file. */
export function limitTerms(limit: string): string[] {
  return splitPattern(limit).flatMap((term) => {
    if (!term.startsWith('@')) return [term];
    const file = term.slice(1);
    const lines = decodeSource(readBytes(file), file).split('\n');
    const terms = lines.map((line) => line.trim()).filter(Boolean);
    // With no term left the limit would match every host.
    if (terms.length === 0) throw new TsibleError(`the limit file ${file} names no hosts`, { code: 'inventory' });
    return terms;
  });
}

function splitPattern(pattern: string): string[] {
  const isIpv6 = /^[!&]?[\da-f:.]+$/i.test(pattern) && (pattern.includes('::') || pattern.split(':').length === 8);
  const terms = pattern.includes(',') || isIpv6 ? pattern.split(',') : pattern.match(/(?:[^\s:[\]]|\[[^\]]*\])+/g);
  return (terms ?? []).map((term) => term.trim()).filter(Boolean);
}

function matchTerm(inventory: Inventory, term: string, onMismatch: (term: string) => void): InventoryHost[] {
  const subscript = term.startsWith('~') || inventory.hosts.has(term) ? null : SUBSCRIPT.exec(term);
  if (!subscript) return matchName(inventory, term, onMismatch);
  const [, name, index, first, last] = subscript;
  const hosts = matchName(inventory, name!, onMismatch);
  if (index === undefined) return hosts.slice(Number(first), last ? Number(last) + 1 : undefined);
  const host = hosts.at(Number(index));
  if (!host && hosts.length > 0)
    throw new TsibleError(`No hosts matched the subscripted pattern '${term}'`, { code: 'inventory' });
  return host ? [host] : [];
}

function matchName(inventory: Inventory, name: string, onMismatch: (term: string) => void): InventoryHost[] {
  const isWildcard = /^~|[*?[]/.test(name);
  const exact = inventory.hosts.get(name);
  if (exact) return [exact];
  const matches = nameTest(name);
  const groups = isWildcard ? [...inventory.groups.values()].filter((group) => matches(group.name)) : [];
  if (inventory.groups.has(name)) groups.push(inventory.group(name));
  const hosts = groups.flatMap((group) => inventory.hostsOf(group));
  if (isWildcard) return warnIfNone([...new Set([...hosts, ...hostsNamed(inventory, matches)])]);
  const localhost = hosts.length === 0 ? inventory.findHost(name) : undefined;
  return warnIfNone(localhost ? [localhost] : hosts);

  function warnIfNone(found: InventoryHost[]): InventoryHost[] {
    if (found.length === 0 && groups.length === 0) onMismatch(name);
    return found;
  }
}

function hostsNamed(inventory: Inventory, matches: (name: string) => boolean): InventoryHost[] {
  return [...inventory.hosts.values()].filter((host) => matches(host.name));
}

function nameTest(term: string): (name: string) => boolean {
  if (!term.startsWith('~')) return (name) => fnmatch(name, term);
  const pattern = compilePattern(term.slice(1));
  return (name) => Boolean(pattern.match(name));
}
