// The rules of `inspect` that every kind of host shares.
import { checkLimit, LIMITS } from '../errors/limits';
import type { FileInfo, FileType, InspectOptions } from './host';

const TYPE_BITS = 0o170000;
const FILE_TYPES = new Map<number, FileType>([
  [0o040000, 'directory'],
  [0o120000, 'link'],
  [0o060000, 'block'],
  [0o020000, 'character'],
  [0o010000, 'fifo'],
  [0o140000, 'socket'],
]);

/** The parts of an `Inspection` that come only when they are asked for. */
export const DETAILS = ['access', 'flags', 'mime'] as const;

export function hasDetails(asked: InspectOptions, wanted: InspectOptions): boolean {
  return DETAILS.every((detail) => asked[detail] || !wanted[detail]);
}

export function typeAndMode(statMode: number): Pick<FileInfo, 'type' | 'mode'> {
  return { type: FILE_TYPES.get(statMode & TYPE_BITS) ?? 'file', mode: statMode & 0o7777 };
}

/** The size of the largest file whose content is wanted, or -1. */
export function largestContent(options: InspectOptions): number {
  return options.content ? LIMITS.editedFile.most : (options.contentUpTo ?? -1);
}

export function checkContentSize(path: string, target: FileInfo | undefined, options: InspectOptions): void {
  if (options.content && target?.type === 'file') checkLimit('editedFile', target.size, path);
}
