import { needText } from '../../python/functions';
import { pyStr } from '../../python/repr';
import { strftime } from '../../python/strftime';
import { strptime } from '../../python/strptime';
import { checkDefined } from '../language/undefined';
import { plugin, varying } from '../plugin';
import { TemplateError } from '../templar';
import { flag } from './arguments';
import { toFloat } from './choices';

export const DATE_FILTERS = [
  plugin('to_datetime', 'Reads a date and time.', ['format?'], (value, { format = '%Y-%m-%d %H:%M:%S' }) => {
    return strptime(needText(value), needText(format));
  }),
  varying(
    plugin(
      'strftime',
      'Formats a time, given in seconds since 1970 or else now.',
      ['second?', 'utc?'],
      (format, { second = null, utc }) => {
        checkDefined(second);
        const date = second === null ? new Date() : new Date(Math.floor(toFloat(second) ?? NaN) * 1000);
        if (Number.isNaN(date.getTime())) throw new TemplateError(`Invalid value for epoch value (${pyStr(second)})`);
        return strftime(needText(format), date, { utc: flag(utc) });
      },
    ),
    'second',
  ),
];
