import { closeSync, fdatasync, fsyncSync, openSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { promisify } from 'node:util';
import { ExitCode, messageOf, TsibleError } from '../errors/error';
import { FORMAT, type HeaderRecord, type JournalRecord, VERSION } from './format';

/** Appends records to a new, private file. */
export class JournalWriter {
  private readonly descriptor: number;
  private lastNumber = 0;
  /** After a failed write the file may end in half a line, so nothing more may follow. */
  private problem?: TsibleError;
  private closed = false;

  constructor(private readonly path: string) {
    try {
      this.descriptor = openSync(path, 'wx', 0o600);
    } catch (error) {
      const exists = (error as NodeJS.ErrnoException).code === 'EEXIST';
      throw new TsibleError(
        exists ? `the journal ${path} already exists` : `could not create the journal: ${messageOf(error)}`,
        {
          hint: exists ? 'It may be the only way to undo an earlier run. Name another file, or remove it.' : undefined,
          code: 'journal',
          exitCode: ExitCode.options,
        },
      );
    }
    this.append({ format: FORMAT, version: VERSION, started: new Date().toISOString() });
    fsyncSync(this.descriptor);
    syncDirectory(dirname(path));
  }

  /** For changes and blobs. */
  nextNumber(): number {
    return ++this.lastNumber;
  }

  append(...records: readonly (HeaderRecord | JournalRecord)[]): void {
    if (this.closed) throw new TsibleError(`the journal ${this.path} is closed`, { code: 'journal' });
    if (this.problem) throw this.problem;
    try {
      writeFileSync(this.descriptor, records.map((record) => `${JSON.stringify(record)}\n`).join(''));
    } catch (error) {
      throw this.fail(error);
    }
  }

  async sync(): Promise<void> {
    try {
      await promisify(fdatasync)(this.descriptor);
    } catch (error) {
      throw this.fail(error);
    }
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    if (!this.problem) fsyncSync(this.descriptor);
    closeSync(this.descriptor);
  }

  private fail(error: unknown): TsibleError {
    const hint = 'No further file is changed, since the change could not be undone.';
    return (this.problem = new TsibleError(`could not write the journal ${this.path}: ${messageOf(error)}`, {
      code: 'journal',
      hint,
    }));
  }
}

function syncDirectory(path: string): void {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    fsyncSync(descriptor);
  } catch {
    // Some file systems cannot sync a directory, and a directory may be writable without being readable.
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
