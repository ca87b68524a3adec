// A file of limits, as limits.conf(5) describes it.
import { ModuleFailure } from '../../module';
import { appendLine, linesOf } from './lines';

const UNLIMITED = ['unlimited', 'infinity', '-1'];
const PRIORITIES = ['nice', 'priority'];
const SEE_MANUAL = 'Refer to the limits.conf(5) manual pages for more details.';

export interface Limit {
  readonly domain: string;
  readonly type: string;
  readonly item: string;
  readonly value: string;
  readonly comment: string;
  /** Which value stays when the file already has one. Without it the new one does. */
  readonly keep?: 'greater' | 'lesser';
}

/** `line` is the limit's line afterwards. */
export function editLimits(text: string, limit: Limit, path: string): { text: string; line: string } {
  let own: string | undefined;
  const lines = linesOf(text).map((line, index) => {
    const fields = line.replace(/#.*/s, '').trim().split(/\s+/);
    if (fields.length !== 4) return line;
    const [domain, type, item = '', value = ''] = fields;
    const fault = faultOfValue(item, value);
    if (fault) {
      throw new ModuleFailure(`Invalid configuration found in '${path}'.${fault}`, {}, `It is on line ${index + 1}.`);
    }
    if (domain !== limit.domain || type !== limit.type || item !== limit.item) return line;
    const oldComment = /#(.*)/.exec(line)?.[1] ?? '';
    own = replaces(limit, value) ? formatLimit({ ...limit, comment: limit.comment || oldComment }) : line;
    return own;
  });
  if (own !== undefined) return { text: lines.join(''), line: own };
  return { text: appendLine(text, formatLimit(limit)), line: formatLimit(limit) };
}

/** Ansible's words for a value that the item cannot have. They start with a space. */
export function faultOfValue(item: string, value: string): string | undefined {
  if (item === 'chroot') return undefined;
  const number = /^[-+]?\d+$/.test(value) ? Number(value) : NaN;
  const invalid = ` Value of '${value}' for item '${item}' is invalid.`;
  if (PRIORITIES.includes(item)) {
    if (number >= -20 && number <= 19) return undefined;
    return `${invalid} Value must be a number in the range -20 to 19 inclusive. ${SEE_MANUAL}`;
  }
  if (UNLIMITED.includes(value) || number >= 0) return undefined;
  const allowed = "'unlimited', 'infinity' or -1, all of which indicate no limit, or a limit of 0 or larger";
  return `${invalid} Value must either be ${allowed}. ${SEE_MANUAL}`;
}

function replaces({ item, value, keep }: Limit, present: string): boolean {
  const size = (text: string): number =>
    UNLIMITED.includes(text) && !PRIORITIES.includes(item) ? Infinity : Number(text);
  if (keep === 'greater') return size(value) > size(present);
  if (keep === 'lesser') return size(value) < size(present);
  return value !== present;
}

function formatLimit({ domain, type, item, value, comment }: Limit): string {
  return `${[domain, type, item, value, ...(comment ? [`#${comment}`] : [])].join('\t')}\n`;
}
