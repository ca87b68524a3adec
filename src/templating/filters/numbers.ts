import { numericValue } from '../../python/compare';
import { needInt, needNumber, optionalText } from '../../python/functions';
import { divideRounded, fixedDigits, roundFloat } from '../../python/numbers';
import { floatPower, operate, unaryOperate } from '../../python/operators';
import { isIterable, iterate } from '../../python/protocols';
import { pyStr, typeName } from '../../python/repr';
import { Random } from '../../python/random';
import { Float, isInt, normalInt, type Value } from '../../python/values';
import { plugin, varying } from '../plugin';
import { TemplateError } from '../templar';
import { flag, oneOf } from './arguments';
import { toFloat } from './choices';

const SIZE_PREFIXES = 'BKMGTPEZY';

function round(value: Value, precision: number, method: 'common' | 'ceil' | 'floor'): Value {
  const number = needNumber(value);
  if (method !== 'common') {
    const scale = operate('**', 10, precision);
    const scaled = operate('*', value, scale);
    return operate('/', scaled instanceof Float ? toWhole(Math[method](scaled.value)) : scaled, scale);
  }
  if (value instanceof Float) return new Float(roundFloat(number, precision));
  const unit = BigInt(operate('**', 10, Math.max(0, -precision)) as number);
  return normalInt(divideRounded(BigInt(numericValue(value)!), unit) * unit);
}

function toWhole(number: number): Value {
  if (!Number.isFinite(number)) throw new TemplateError(`cannot round ${number}`);
  return normalInt(BigInt(number));
}

function needFloat(value: Value): number {
  const number = toFloat(value);
  if (number === undefined)
    throw new TemplateError(`could not convert ${typeName(value)} to a number: ${pyStr(value)}`);
  return number;
}

function logarithm(number: number, base: number): Float {
  if (number <= 0 || base <= 0 || base === 1) throw new TemplateError('math domain error');
  return new Float(base === 10 ? Math.log10(number) : Math.log(number) / Math.log(base));
}

const signed = (number: number, decimals: number): string => (number < 0 ? '-' : '') + fixedDigits(number, decimals);

function humanReadable(size: number, isBits: boolean, unit?: string): string {
  const fits = (power: number): boolean => (unit ? unit.toUpperCase() === SIZE_PREFIXES[power] : size >= 1024 ** power);
  const power = [8, 7, 6, 5, 4, 3, 2, 1].find(fits) ?? 0;
  const base = isBits ? 'bits' : 'Bytes';
  return `${signed(size / 1024 ** power, 2)} ${power === 0 ? base : SIZE_PREFIXES[power]! + base[0]!}`;
}

function humanToBytes(text: string, defaultUnit: string | undefined, isBits: boolean): Value {
  const [, digits = '', written] = /^\s*(\d*\.?\d*)\s*([A-Za-z]+)?/.exec(text)!;
  const unit = written ?? defaultUnit ?? 'B';
  const power = SIZE_PREFIXES.indexOf(unit.charAt(0).toUpperCase());
  const [letter, word] = isBits ? ['b', 'bit'] : ['B', 'byte'];
  const isUnit = unit.length === 1 || unit[1] === letter || unit.toLowerCase().includes(word);
  if (!/\d/.test(digits) || power === -1 || !isUnit) {
    const example = `Write a unit such as M, M${letter} or mega${word}.`;
    throw new TemplateError(`human_to_bytes() can't interpret the following string: ${text}`, { hint: example });
  }
  return normalInt(BigInt(fixedDigits(Number(digits) * 1024 ** power, 0)));
}

function fileSize(size: number, binary: boolean): string {
  const base = binary ? 1024 : 1000;
  if (size < base) return size === 1 ? '1 Byte' : `${Math.trunc(size)} Bytes`;
  const power = [1, 2, 3, 4, 5, 6, 7].find((candidate) => size < base ** (candidate + 1)) ?? 8;
  const unit = binary ? `${SIZE_PREFIXES[power]}iB` : `${SIZE_PREFIXES[power]!.replace('K', 'k')}B`;
  return `${fixedDigits((base * size) / base ** (power + 1), 1)} ${unit}`;
}

function randomInteger(random: Random, start: bigint, end: bigint, step: bigint): Value {
  const count = (end - start + step - (step > 0n ? 1n : -1n)) / step;
  if (count <= 0n) throw new TemplateError(`empty range for random (${start}, ${end}, ${step})`);
  return normalInt(start + step * random.below(count));
}

export const NUMBER_FILTERS = [
  plugin('abs', 'Gives the absolute value.', [], (value) => {
    return value instanceof Float
      ? new Float(Math.abs(value.value))
      : unaryOperate(needNumber(value) < 0 ? '-' : '+', value);
  }),
  plugin(
    'round',
    'Rounds to a precision: common, ceil or floor.',
    ['precision?', 'method?'],
    (value, { precision = 0, method = 'common' }) => {
      return round(value, needInt(precision), oneOf(method, ['common', 'ceil', 'floor'], "round's method"));
    },
  ),
  plugin('log', 'Gives the logarithm, natural unless a base is given.', ['base?'], (value, { base }) => {
    return logarithm(needNumber(value), base === undefined ? Math.E : needNumber(base));
  }),
  plugin('pow', 'Raises to a power.', ['y'], (value, { y }) => new Float(floatPower(needNumber(value), needNumber(y)))),
  plugin('root', 'Gives the square root, or another.', ['base?'], (value, { base = 2 }) => {
    if (needNumber(value) < 0 || needFloat(base) === 0) throw new TemplateError('math domain error');
    return new Float(base === 2 ? Math.sqrt(needNumber(value)) : floatPower(needNumber(value), 1 / needFloat(base)));
  }),
  plugin('human_readable', 'Writes a number of bytes as 1.50 MB.', ['isbits?', 'unit?'], (value, { isbits, unit }) => {
    return humanReadable(needNumber(value), flag(isbits), optionalText(unit));
  }),
  plugin(
    'human_to_bytes',
    'Reads a size such as 1.5 MB.',
    ['default_unit?', 'isbits?'],
    (value, { default_unit, isbits }) => {
      return humanToBytes(pyStr(value), optionalText(default_unit), flag(isbits));
    },
  ),
  plugin('filesizeformat', 'Writes a number of bytes as 1.5 MB or 1.4 MiB.', ['binary?'], (value, { binary }) => {
    return fileSize(needFloat(value), flag(binary));
  }),
  varying(
    plugin(
      'random',
      'Picks an item, or a number below the value.',
      ['start?', 'step?', 'seed?'],
      (value, { start, step, seed = null }) => {
        const random = new Random(seed);
        const given = (bound: Value | undefined, fallback: bigint): bigint =>
          flag(bound) ? BigInt(needInt(bound!)) : fallback;
        if (isInt(value)) return randomInteger(random, given(start, 0n), BigInt(value), given(step, 1n));
        if (!isIterable(value)) throw new TemplateError('random can only be used on sequences and integers');
        if (flag(start) || flag(step)) throw new TemplateError('start and step can only be used with integer values');
        return random.choice(iterate(value));
      },
    ),
    'seed',
  ),
  varying(
    plugin('shuffle', 'Puts the items in a random order.', ['seed?'], (value, { seed = null }) => {
      return isIterable(value) ? new Random(flag(seed) ? seed : null).shuffled(iterate(value)) : value;
    }),
    'seed',
  ),
];
