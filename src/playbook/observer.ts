// Lets a survey watch the loader, so that it finds things by the very code that a run uses.
import { type ErrorDetails, type Place, TsibleError } from '../errors/error';
import type { Mapping } from './mapping';
import type { Scope, Written } from './model';

export type FileKind = 'playbook' | 'tasks' | 'handlers' | 'variables' | 'metadata';

/** Something that the loader reads as a whole. A fault in one part need not spoil the others. */
export type Part =
  | { readonly kind: 'file'; readonly file: string; readonly holds: FileKind }
  | { readonly kind: 'play'; readonly mapping: Mapping }
  | { readonly kind: 'step'; readonly entry: Written; readonly scope: Scope; readonly isHandler: boolean }
  | { readonly kind: 'role'; readonly scope: Scope; readonly folder: string }
  | { readonly kind: 'section'; readonly place: Place };

export interface LoadingObserver {
  /** Calls `read`. To go on past a fault in it, this gives nothing instead of throwing. */
  observe<Result>(part: Part, read: () => Result): Result | undefined;
}

/** Reads one part. It gives nothing only if an observer has passed over a fault. */
export function readPart<Result>(
  { observer }: { readonly observer?: LoadingObserver },
  part: Part,
  read: () => Result,
): Result | undefined {
  return observer ? observer.observe(part, read) : read();
}

export function section(place: Place): Part {
  return { kind: 'section', place };
}

/** A playbook, role or task file that is named, but is nowhere to be found. */
export class MissingSource extends TsibleError {
  constructor(
    readonly what: 'playbook' | 'role' | 'task file',
    readonly wanted: string,
    message: string,
    details: ErrorDetails,
  ) {
    super(message, { ...details, code: what === 'role' ? 'role-missing' : 'source-missing' });
  }
}
