// A host as an inventory writes it: `web[01:10].example.org:2222`.
import { ParseError, type Place } from '../errors/error';
import { checkLimit } from '../errors/limits';
import type { Group, Inventory, InventoryHost } from './inventory';

const LETTERS = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ';

export function splitPort(written: string): { name: string; port?: number } {
  const match = /^\[([\da-f:.]*:.*:.*)\]:(\d+)$/i.exec(written) ?? /^((?:[^:[\]]|\[[^\]]*\])+):(\d+)$/.exec(written);
  return match ? { name: match[1]!, port: Number(match[2]) } : { name: written };
}

/** Adds every host that a written name stands for. */
export function addHosts(inventory: Inventory, written: string, group: Group, place?: Place): InventoryHost[] {
  const { name, port } = splitPort(written);
  return expandRanges(name, place).map((hostName) => {
    const isNew = !inventory.hosts.has(hostName);
    const host = inventory.addHost(hostName, group, place?.file);
    if (port !== undefined && isNew) host.vars.set('ansible_port', port);
    return host;
  });
}

function expandRanges(name: string, place?: Place): string[] {
  const match = /^([^[]*)\[([^\]]*)\](.*)$/.exec(name);
  if (!match) return [name];
  const middles = rangeItems(match[2]!, name, place);
  const tails = expandRanges(match[3]!, place);
  checkLimit('hostRange', middles.length * tails.length, name, place);
  return middles.flatMap((middle) => tails.map((tail) => match[1]! + middle + tail));
}

function rangeItems(range: string, name: string, place?: Place): string[] {
  const refuse = (cause: string): ParseError => new ParseError(`the host range in ${name} ${cause}`, place);
  const bounds = /^(\d*|[a-z]):(\d+|[a-z])(?::0*([1-9]\d*))?$/i.exec(range);
  if (!bounds) throw refuse('must be begin:end or begin:end:step');
  const [begin, end, step] = [bounds[1] || '0', bounds[2]!, Number(bounds[3] ?? 1)];
  const alphabetic = LETTERS.includes(begin);
  if (alphabetic !== LETTERS.includes(end)) throw refuse('mixes a letter with a number');
  const width = begin.length > 1 && begin.startsWith('0') ? begin.length : 0;
  if (width > 0 && end.length !== width) throw refuse('must have equal-length begin and end formats');

  const position = (bound: string): number => (alphabetic ? LETTERS.indexOf(bound) : Number(bound));
  if (alphabetic && position(begin) > position(end)) throw refuse('must have begin <= end');
  const count = Math.max(0, Math.floor((position(end) - position(begin)) / step) + 1);
  checkLimit('hostRange', count, name, place);
  return Array.from({ length: count }, (_, index) => {
    const at = position(begin) + index * step;
    return alphabetic ? LETTERS[at]! : String(at).padStart(width, '0');
  });
}
