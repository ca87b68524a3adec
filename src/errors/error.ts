import type { ErrorCode } from './codes';

/** Where the user wrote something. Lines and columns count from 1. */
export interface Place {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  /** The whole file's text, for showing the line. Absent when it is secret. Never serialise it. */
  readonly source?: string;
}

/** Ansible's exit codes, and ours for drift. */
export const ExitCode = {
  ok: 0,
  error: 1,
  hostsFailed: 2,
  usage: 2,
  unreachable: 4,
  parser: 4,
  options: 5,
  changed: 10,
  interrupted: 99,
  unexpected: 250,
} as const;

export interface ErrorDetails {
  /** The kind of fault, where the error's class does not already say it. */
  readonly code?: ErrorCode;
  readonly place?: Place;
  /** A better explanation or a fix, shown on a line of its own so that the message can equal Ansible's. */
  readonly hint?: string;
  /** The exit code when this error ends the process. */
  readonly exitCode?: number;
}

/** Every failure that is the user's to fix. Any other exception is a bug of ours. */
export class TsibleError extends Error {
  /** The code of this class's errors, unless one is given another. */
  protected static readonly usualCode: ErrorCode = 'other';
  code: ErrorCode;
  place?: Place;
  hint?: string;
  readonly exitCode: number;

  constructor(message: string, details: ErrorDetails = {}) {
    super(message);
    this.code = details.code ?? new.target.usualCode;
    this.place = details.place;
    this.hint = details.hint;
    this.exitCode = details.exitCode ?? ExitCode.error;
  }

  withCode(code: ErrorCode): this {
    this.code = code;
    return this;
  }
}

/** A fault of structure in a file that the user wrote. */
export class ParseError extends TsibleError {
  protected static override readonly usualCode: ErrorCode = 'structure';

  constructor(message: string, place?: Place, hint?: string) {
    super(message, { place, hint, exitCode: ExitCode.parser });
  }
}

/** A host could not be reached, or its connection was lost. */
export class UnreachableError extends TsibleError {
  protected static override readonly usualCode: ErrorCode = 'unreachable';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function formatPlace(place: Place): string {
  return `${place.file}:${place.line}:${place.column}`;
}

export function startOf(file: string): Place {
  return { file, line: 1, column: 1 };
}

/** What `work` gives, or nothing if it meets a fault of the user's. A bug of ours is still thrown. */
export function ifKnown<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof TsibleError) return undefined;
    throw error;
  }
}
