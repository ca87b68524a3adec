// The functions that every template can call.
import { PyDate } from '../python/datetime';
import { isTruthy } from '../python/compare';
import { needInt, optionalText, pyFunction, PyFunction } from '../python/functions';
import { PyRange, updateDict } from '../python/protocols';
import { pyStr } from '../python/repr';
import type { Dict, Keywords, Value } from '../python/values';
import { OMITTED } from './language/finished';
import { Attributes, Namespace } from './language/objects';
import { Undefined } from './language/undefined';
import type { PluginHost } from './plugin';
import { steadyValue } from './slow-lookups';
import { OMIT, TemplateError } from './templar';

export function globalValue(name: string, host: PluginHost): Value | undefined {
  switch (name) {
    case 'omit':
      return host.semantics.omitsEverywhere ? OMITTED : OMIT;
    case 'range':
      return pyFunction(name, ['first', 'second?', 'step?'], ({ first, second, step = 1 }) => {
        const [start, stop] = second === undefined ? [0, first] : [first, second];
        return new PyRange(needInt(start), needInt(stop), needInt(step));
      });
    case 'dict':
      return new PyFunction(name, newDict);
    case 'namespace':
      return new PyFunction(name, (args, keywords) => new Namespace(newDict(args, keywords)));
    case 'cycler':
      return pyFunction(name, ['*items'], ({ items }) => cycler(items));
    case 'joiner':
      return pyFunction(name, ['sep?'], ({ sep = ', ' }) => joiner(sep));
    case 'undef':
      return pyFunction(name, ['hint?'], ({ hint = null }) => {
        return Undefined.because(hint === null ? 'Mandatory variable has not been overridden' : pyStr(hint));
      });
    case 'now':
      return pyFunction(name, ['utc?', 'fmt?'], ({ utc = false, fmt }) => {
        host.noteChance();
        const now = steadyValue(name, [utc], () => PyDate.at(new Date(), isTruthy(utc))) as PyDate;
        const format = optionalText(fmt);
        return format ? now.strftime(format) : now;
      });
    default:
      return undefined;
  }
}

function newDict(args: Value[], keywords: Keywords): Dict {
  if (args.length > 1) throw new TemplateError(`dict expected at most 1 argument, got ${args.length}`);
  return updateDict(new Map(), args[0], keywords);
}

function cycler(items: Value[]): Value {
  if (items.length === 0) throw new TemplateError('at least one item has to be provided');
  let position = 0;
  return new Attributes('Cycler', (name) => {
    if (name === 'current') return items[position % items.length];
    if (name === 'next') return pyFunction(name, [], () => items[position++ % items.length]!);
    if (name !== 'reset') return undefined;
    return pyFunction(name, [], () => {
      position = 0;
      return null;
    });
  });
}

function joiner(separator: Value): Value {
  let calls = 0;
  return pyFunction('joiner', [], () => (calls++ === 0 ? '' : separator));
}
