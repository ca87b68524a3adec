import { dictGet, dictSet } from '../../python/collections';
import { pyEquals } from '../../python/compare';
import { asDict, contains, isMapping, iterate, mappingGet, updateDict } from '../../python/protocols';
import { pyRepr } from '../../python/repr';
import { type Dict, isDict, tupleOf, type Value } from '../../python/values';
import { checkDefined, checkDefinedThroughout, Undefined } from '../language/undefined';
import { inCollection, plugin, takingUndefined } from '../plugin';
import { TemplateError } from '../templar';
import { inheritingVaults } from '../vault-slots';
import { caseFolder, flag, needDict, needList, oneOf } from './arguments';
import { flatten, sortedBy } from './lists';

const notIn = (items: Value[], others: Value[]): Value[] => items.filter((item) => !contains(others, item));

const LIST_MERGES = {
  replace: (_old: Value[], added: Value[]) => added,
  keep: (old: Value[]) => old,
  append: (old: Value[], added: Value[]) => [...old, ...added],
  prepend: (old: Value[], added: Value[]) => [...added, ...old],
  append_rp: (old: Value[], added: Value[]) => [...notIn(old, added), ...added],
  prepend_rp: (old: Value[], added: Value[]) => [...added, ...notIn(old, added)],
};

function merger(args: { recursive?: Value; list_merge?: Value }): (old: Dict, added: Dict) => Dict {
  const modes = Object.keys(LIST_MERGES) as (keyof typeof LIST_MERGES)[];
  const mergeLists = LIST_MERGES[oneOf(args.list_merge ?? 'replace', modes, 'list_merge')];
  const recursive = flag(args.recursive);
  return function merge(old: Dict, added: Dict): Dict {
    // Ansible does not merge the lists of two equal dicts.
    if (pyEquals(old, added)) return inheritingVaults(new Map(added), added);
    const merged = new Map(old);
    for (const [key, value] of added) {
      const before = dictGet(merged, key);
      if (recursive && isDict(before) && isDict(value)) dictSet(merged, key, merge(before, value));
      else dictSet(merged, key, Array.isArray(before) && Array.isArray(value) ? mergeLists(before, value) : value);
    }
    return inheritingVaults(merged, old, added);
  };
}

function needKey(item: Value, key: Value, user: string): Value {
  checkDefined(item);
  if (!isMapping(item)) throw new TemplateError(`${user} requires a list of dictionaries, got ${pyRepr(item)} in it`);
  const value = mappingGet(item, key);
  if (value === undefined) throw new TemplateError(`${user} requires each dictionary to have the key ${pyRepr(key)}`);
  return value;
}

/** The list at `path` in `item`; `undefined` when a key is missing. */
function listAt(item: Value, path: Value[]): Value[] | undefined {
  let value: Value | undefined = item;
  for (const key of path) {
    value = dictGet(needDict(value, `the key ${pyRepr(key)} of subelements`), key);
    if (value === undefined) return undefined;
  }
  return needList(value, `the key ${pyRepr(path.at(-1) ?? '')} of subelements`);
}

function keyedBy(
  items: readonly Value[],
  key: Value,
  user: string,
  onRepeat: (old: Value, item: Value) => Value,
): Dict {
  const keyed: Dict = new Map();
  for (const item of items) {
    const name = needKey(item, key, user);
    const old = dictGet(keyed, name);
    dictSet(keyed, name, old === undefined ? item : onRepeat(old, item));
  }
  return keyed;
}

const valuesOf = (value: Value, user: string): Value[] => [...(asDict(value)?.values() ?? needList(value, user))];

export const DICT_FILTERS = [
  plugin(
    'combine',
    'Merges dicts, the later winning.',
    ['*others', 'recursive?', 'list_merge?'],
    (value, args, host) => {
      const merge = merger(args);
      const dicts = flatten([value, ...args.others], 1);
      if (!host.semantics.lazyContainers) checkDefinedThroughout(dicts);
      if (dicts.length <= 1) return dicts[0] ?? new Map();
      return dicts.map((dict) => needDict(dict, 'combine')).reduceRight((later, earlier) => merge(earlier, later));
    },
  ),
  plugin(
    'dict2items',
    'Turns a dict into a list of key and value dicts.',
    ['key_name?', 'value_name?'],
    (value, args) => {
      const { key_name = 'key', value_name = 'value' } = args;
      return Array.from(
        needDict(value, 'dict2items'),
        ([key, item]) =>
          new Map([
            [key_name, key],
            [value_name, item],
          ]),
      );
    },
  ),
  plugin(
    'items2dict',
    'Turns a list of key and value dicts into a dict.',
    ['key_name?', 'value_name?'],
    (value, args) => {
      const { key_name = 'key', value_name = 'value' } = args;
      const pairs = needList(value, 'items2dict').map((item) =>
        [key_name, value_name].map((name) => needKey(item, name, 'items2dict')),
      );
      return updateDict(new Map(), pairs, []);
    },
  ),
  takingUndefined(
    plugin('items', 'Lists the pairs of a dict; none if it is undefined.', [], (value) => {
      return value instanceof Undefined ? [] : Array.from(needDict(value, 'items'), tupleOf);
    }),
  ),
  plugin(
    'dictsort',
    'Lists the pairs of a dict, sorted by key or value.',
    ['case_sensitive?', 'by?', 'reverse?'],
    (value, args) => {
      const position = oneOf(args.by ?? 'key', ['key', 'value'], "dictsort's 'by'") === 'key' ? 0 : 1;
      const fold = caseFolder(args.case_sensitive);
      return sortedBy([...needDict(value, 'dictsort')], (pair) => fold(pair[position]), flag(args.reverse)).map(
        tupleOf,
      );
    },
  ),
  plugin(
    'rekey_on_member',
    'Makes a dict of dicts, keyed by one of their members.',
    ['key', 'duplicates?'],
    (value, args) => {
      const overwrites = oneOf(args.duplicates ?? 'error', ['error', 'overwrite'], 'duplicates') === 'overwrite';
      return keyedBy(valuesOf(value, 'rekey_on_member'), args.key, 'rekey_on_member', (_old, item) => {
        if (overwrites) return item;
        throw new TemplateError(
          `Key ${pyRepr(needKey(item, args.key, ''))} is not unique, cannot correctly turn into dict`,
        );
      });
    },
  ),
  plugin(
    'subelements',
    'Pairs each item with each member of one of its lists.',
    ['subelements', 'skip_missing?'],
    (value, args) => {
      const path =
        typeof args.subelements === 'string' ? args.subelements.split('.') : needList(args.subelements, 'subelements');
      return valuesOf(value, 'subelements').flatMap((item): Value[] => {
        const members = listAt(item, path);
        if (members || flag(args.skip_missing)) return (members ?? []).map((member) => tupleOf([item, member]));
        throw new TemplateError(`could not find ${pyRepr(args.subelements)} key in iterated item ${pyRepr(item)}`);
      });
    },
  ),
  ...inCollection('community.general', [
    plugin('dict', 'Turns a list of pairs into a dict.', [], (value) => updateDict(new Map(), value, [])),
    plugin('dict_kv', 'Makes a dict that holds the value under one key.', ['key'], (value, { key }) =>
      updateDict(new Map(), [[key, value]], []),
    ),
    plugin(
      'groupby_as_dict',
      'Makes a dict of dicts, keyed by a member that is unique.',
      ['attribute'],
      (value, { attribute }) => {
        return keyedBy(needList(value, 'groupby_as_dict'), attribute, 'groupby_as_dict', () => {
          throw new TemplateError(`Multiple sequence entries have the same ${pyRepr(attribute)}`);
        });
      },
    ),
    plugin('counter', 'Counts how often each item occurs.', [], (value) => {
      const counts: Dict = new Map();
      for (const item of iterate(value)) dictSet(counts, item, ((dictGet(counts, item) ?? 0) as number) + 1);
      return counts;
    }),
    plugin(
      'lists_mergeby',
      'Merges lists of dicts by a member, the last argument.',
      ['*lists', 'recursive?', 'list_merge?'],
      (value, args) => {
        const key = args.lists.at(-1);
        if (typeof key !== 'string') throw new TemplateError('the last argument of lists_mergeby must name a key');
        const merge = merger(args);
        const given = [value, ...args.lists.slice(0, -1)].map((list) => needList(list, 'lists_mergeby'));
        const dicts = given.flatMap((list) => flatten(list, 1)).map((item) => needDict(item, 'lists_mergeby'));
        const keyed = keyedBy(
          dicts.filter((dict) => dict.has(key)),
          key,
          'lists_mergeby',
          (old, item) => merge(old as Dict, item as Dict),
        );
        return sortedBy([...keyed], ([name]) => name).map(([, item]) => item);
      },
    ),
  ]),
];
