// The lookups that only reshape their terms.
import { checkLimit } from '../../errors/limits';
import { percentFormat } from '../../python/format-percent';
import { asDict, isMapping, iterate } from '../../python/protocols';
import { Random } from '../../python/random';
import { pyRepr, pyStr } from '../../python/repr';
import { type Dict, dictOf, isDict, tupleOf, type Value } from '../../python/values';
import { flag, needDict, needList } from '../filters/arguments';
import { product, zip } from '../filters/sets';
import { inLoop, lookup, type PluginHost, varying } from '../plugin';
import { TemplateError } from '../templar';
import { booleanOption, integerOption, withTermOptions } from './options';

const asList = (term: Value): Value[] => (Array.isArray(term) ? term : [term]);
const flattenOnce = (terms: Value[]): Value[] => terms.flatMap(asList);

function listsIn(terms: Value[], name: string, { semantics }: PluginHost): Value[][] {
  if (terms.length === 0) throw new TemplateError(`with_${name} requires at least one element in each list`);
  const isOpened = (term: Value): boolean =>
    isMapping(term) || (semantics.loopTermsAsGiven && typeof term === 'string');
  return terms.map((term) => (isOpened(term) ? [...iterate(term)] : asList(term)));
}

export function cartesian(terms: Value[], name: string, host: PluginHost): Value[] {
  return product(listsIn(terms, name, host)).map(flattenOnce);
}

function subelements([source, path, flags = new Map(), ...extra]: Value[]): Value[] {
  if (source === undefined || typeof path !== 'string' || !isDict(flags) || extra.length > 0) {
    throw new TemplateError(
      'subelements lookup expects a list or dict, the name of a key, and optionally a dict of flags',
    );
  }
  const keyed = asDict(source);
  if (keyed && flag(keyed.get('skipped'))) return [];
  const skipMissing = booleanOption(flags.get('skip_missing'), 'skip_missing');
  const items = keyed ? [...keyed.values()] : needList(source, 'subelements');
  return items.flatMap((item): Value[] => {
    const dict = needDict(item, 'subelements');
    const split = flag(dict.get('skipped')) ? undefined : takeList(dict, path.split('.'), skipMissing);
    return split?.members.map((member) => tupleOf([split.rest, member])) ?? [];
  });
}

/** The list at `path`, and a copy of the dict without it. */
function takeList(
  dict: Dict,
  [key, ...deeper]: string[],
  skipMissing: boolean,
): { rest: Dict; members: Value[] } | undefined {
  const value = dict.get(key!);
  if (skipMissing && (value === undefined || (deeper.length > 0 && !isDict(value)))) return undefined;
  if (value === undefined) throw new TemplateError(`could not find '${key}' key in iterated item '${pyRepr(dict)}'`);
  const rest = new Map(dict);
  if (deeper.length === 0) {
    rest.delete(key!);
    return { rest, members: needList(value, `the key '${key}' of subelements`) };
  }
  const inner = takeList(needDict(value, `the key '${key}' of subelements`), deeper, skipMissing);
  return inner && { rest: rest.set(key!, inner.rest), members: inner.members };
}

type SequenceOptions = Record<'start' | 'end' | 'count' | 'stride' | 'format', Value | undefined>;

const SHORTHAND = /^(?:(0?x?[\da-f]+)-)?(0?x?[\da-f]+)(?:\/(0?x?[\da-f]+))?(?::(.+))?$/i;

function sequenceOptions(term: Value, defaults: SequenceOptions): SequenceOptions {
  const short = SHORTHAND.exec(pyStr(term));
  if (short) return { start: short[1], end: short[2], stride: short[3], format: short[4], count: undefined };
  const [rest, options] = withTermOptions(pyStr(term), defaults);
  if (rest !== '') throw new TemplateError(`unrecognized arguments to with_sequence: ${rest}`);
  return options;
}

function sequence(options: SequenceOptions): string[] {
  if ((options.count === undefined) === (options.end === undefined)) {
    throw new TemplateError('with_sequence needs either count or end, and not both');
  }
  const start = integerOption(options.start, 'start', 1);
  const stride = integerOption(options.stride, 'stride', 1);
  const format = pyStr(options.format ?? '%d');
  const wanted = integerOption(options.count, 'count', 1);
  if (wanted === 0) return [];
  // Counting down, this end gives more items than were asked for, as it does in Ansible.
  const distance = integerOption(options.end, 'end', start + wanted * stride - 1) - start;
  if (distance < 0 && stride > 0) throw new TemplateError('to count backwards make stride negative');
  if (distance > 0 && stride < 0) throw new TemplateError("to count forward don't make stride negative");
  if (format.split('%').length !== 2) throw new TemplateError(`bad formatting string: ${format}`);
  const count = stride === 0 ? 0 : Math.floor(distance / stride) + 1;
  checkLimit('range', count, 'this sequence');
  return Array.from({ length: count }, (_, index) => percentFormat(format, start + index * stride));
}

export const LIST_LOOKUPS = [
  inLoop(
    { dict: 'refused' },
    lookup('list', 'Gives its terms as they are.', [], (terms) => terms),
  ),
  inLoop({ dict: 'keys' }, lookup('items', 'Gives its terms, with lists opened one level.', [], flattenOnce)),
  inLoop(
    { dict: 'refused' },
    lookup('indexed_items', 'Gives each item with its index.', [], (terms) =>
      flattenOnce(terms).map((item, index) => tupleOf([index, item])),
    ),
  ),
  lookup('dict', 'Gives the key and value of each entry of a dict.', [], (terms) => {
    return terms.flatMap((term) => Array.from(needDict(term, 'with_dict'), ([key, value]) => dictOf({ key, value })));
  }),
  lookup('nested', 'Gives every way to take one item from each list.', [], (terms, _options, host) =>
    cartesian(terms, 'nested', host),
  ),
  lookup('together', 'Pairs up the items of lists.', [], (terms, _options, host) => {
    const lists = listsIn(terms, 'together', host);
    return zip(lists, Math.max(...lists.map((list) => list.length))).map(flattenOnce);
  }),
  lookup('subelements', 'Pairs each item with each member of one of its lists.', [], subelements),
  varying(
    lookup('random_choice', 'Gives one of its terms.', [], (terms) =>
      terms.length === 0 ? [] : [new Random(null).choice(terms)],
    ),
  ),
  lookup(
    'sequence',
    'Counts from start to end.',
    ['start?', 'end?', 'count?', 'stride?', 'format?'],
    (terms, options) => {
      return (terms.length === 0 ? [''] : terms).flatMap((term) => sequence(sequenceOptions(term, options)));
    },
  ),
];
