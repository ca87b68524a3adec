import { type Place, TsibleError } from './error';

const MIB = 1024 * 1024;

/** Sizes past which input is refused rather than left to exhaust memory. docs/guarantees.md lists them. */
export const LIMITS = {
  editedFile: { most: 256 * MIB, what: 'bytes in a file that is edited in memory' },
  sourceFile: { most: 64 * MIB, what: 'bytes in a playbook, variable file or inventory' },
  lookedUpFile: { most: 256 * MIB, what: 'bytes in a template, or in a file that a lookup reads' },
  yamlDepth: { most: 200, what: 'levels of YAML nesting' },
  yamlNodes: { most: 10_000_000, what: 'YAML values after aliases are expanded' },
  hostRange: { most: 100_000, what: 'hosts from one range' },
  templateOutput: { most: 256 * MIB, what: 'characters of template output' },
  range: { most: 10_000_000, what: 'items in a range or sequence' },
  loopRounds: { most: 20_000_000, what: 'rounds of the loops in one template' },
  capturedOutput: { most: 256 * MIB, what: 'bytes of output from one command' },
  lines: { most: 10_000_000, what: 'lines that are held as a list' },
  includeDepth: { most: 100, what: 'levels of nested includes' },
} as const;

export type LimitName = keyof typeof LIMITS;

export function limitError(limit: LimitName, subject: string, place?: Place): TsibleError {
  const { most, what } = LIMITS[limit];
  return new TsibleError(`${subject} is past the limit of ${most.toLocaleString('en-US')} ${what}`, {
    code: 'limit',
    place,
  });
}

export function checkLimit(limit: LimitName, size: number, subject: string, place?: Place): void {
  if (size > LIMITS[limit].most) throw limitError(limit, subject, place);
}

/** Ansible shows no diff of a file with more bytes than this. */
export const LARGEST_DIFFED = 104448;
