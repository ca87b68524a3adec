// Filters that apply another filter or a test to each item.
import { isTruthy } from '../../python/compare';
import { needText } from '../../python/functions';
import { iterate } from '../../python/protocols';
import type { Keywords, Value } from '../../python/values';
import { bracketed, computedAttribute } from '../language/access';
import { Undefined } from '../language/undefined';
import { passingUndefined, type Plugin, plugin, type PluginHost, takingUndefined } from '../plugin';
import { TemplateError } from '../templar';
import { attributeGetter } from './arguments';

/** Anything false, such as null, counts as having no items. */
function itemsOf(value: Value): readonly Value[] {
  return isTruthy(value) ? iterate(value) : [];
}

function mapper([name, ...args]: Value[], keywords: Keywords, host: PluginHost): (item: Value) => Value {
  if (name !== undefined) return (item) => host.apply('filter', needText(name), item, args, keywords);
  if (!keywords.has('attribute')) throw new TemplateError('map requires a filter argument');
  const unexpected = [...keywords.keys()].find((key) => key !== 'attribute' && key !== 'default');
  if (unexpected !== undefined) throw new TemplateError(`Unexpected keyword argument '${unexpected}'`);
  return attributeGetter(keywords.get('attribute'), keywords.get('default'));
}

function tester([name, ...args]: Value[], keywords: Keywords, host: PluginHost): (item: Value) => boolean {
  return name === undefined ? isTruthy : (item) => isTruthy(host.apply('test', needText(name), item, args, keywords));
}

function selecting(name: string, summary: string, keeps: boolean): Plugin {
  return passingUndefined(
    plugin(name, summary, ['*test', '**keywords'], (value, { test, keywords }, host) => {
      const passes = tester(test, keywords, host);
      return itemsOf(value).filter((item) => passes(item) === keeps);
    }),
  );
}

function selectingByAttribute(name: string, summary: string, keeps: boolean): Plugin {
  return passingUndefined(
    plugin(name, summary, ['attribute', '*test', '**keywords'], (value, { attribute, test, keywords }, host) => {
      const [get, passes] = [attributeGetter(attribute), tester(test, keywords, host)];
      return itemsOf(value).filter((item) => passes(get(item)) === keeps);
    }),
  );
}

export const SELECTING_FILTERS = [
  passingUndefined(
    plugin(
      'map',
      'Applies a filter to each item, or takes `attribute` from each.',
      ['*filter', '**keywords'],
      (value, args, host) => {
        const items = itemsOf(value);
        return items.length === 0 ? [] : items.map(mapper(args.filter, args.keywords, host));
      },
    ),
  ),
  selecting('select', 'Keeps the items that pass a test.', true),
  selecting('reject', 'Drops the items that pass a test.', false),
  selectingByAttribute('selectattr', 'Keeps the items whose attribute passes a test.', true),
  selectingByAttribute('rejectattr', 'Drops the items whose attribute passes a test.', false),
  passingUndefined(
    plugin(
      'extract',
      'Looks the value up in a container, then follows `morekeys`.',
      ['container', 'morekeys?'],
      (key, { container, morekeys = null }) => {
        const more = Array.isArray(morekeys) ? morekeys : [morekeys];
        return [key, ...(morekeys === null ? [] : more)].reduce(bracketed, container);
      },
    ),
  ),
  takingUndefined(
    plugin('attr', 'Gives an attribute, never an item.', ['name'], (value, { name }) => {
      return value instanceof Undefined ? value.member() : computedAttribute(value, needText(name));
    }),
  ),
];
