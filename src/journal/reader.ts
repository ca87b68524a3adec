import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { ParseError, TsibleError, messageOf } from '../errors/error';
import {
  type CannotUndoRecord,
  type ChangeRecord,
  type ChunkRecord,
  type DoneRecord,
  FORMAT,
  type HeaderRecord,
  type JournalRecord,
  type Notice,
  READABLE_VERSIONS,
  type State,
  VERSION,
} from './format';

const NEWLINE = 0x0a;
const LONGEST_LINE = 16 * 1024 * 1024;

export interface RecordedChange extends ChangeRecord {
  /** Absent when the run ended, or failed, before the outcome was known. */
  readonly after?: State;
  /** For version 1, which did not look at a path twice: how much work that it could not see came before. */
  readonly unseenBefore?: number;
}

export interface JournalContents {
  /** In order, without those that were never made. */
  readonly changes: readonly RecordedChange[];
  readonly cannotUndo: readonly CannotUndoRecord[];
  readonly notices: readonly Notice[];
  /** Saved content stays on disk until it is asked for. */
  openBlob(blob: number): Readable;
}

interface Extent {
  readonly offset: number;
  readonly length: number;
}

export async function readJournal(path: string): Promise<JournalContents> {
  const changes = new Map<number, RecordedChange>();
  const cannotUndo: CannotUndoRecord[] = [];
  const notices: Notice[] = [];
  const blobs = new Map<number, Extent[]>();
  let number = 0;
  let version = VERSION;
  for await (const { line, offset } of wholeLines(path)) {
    if (++number === 1) {
      version = versionOf(path, line);
      continue;
    }
    const record = parseRecord(line);
    if (!record)
      throw new ParseError('this journal is damaged', { file: path, line: number, column: 1 }).withCode('journal');
    if (record.record === 'change')
      changes.set(record.id, version === 1 ? fromVersion1(record, cannotUndo.length) : record);
    else if (record.record === 'abandoned') changes.delete(record.id);
    else if (record.record === 'cannot-undo') cannotUndo.push(record);
    else if (record.record === 'notice') notices.push(record);
    else if (record.record === 'chunk') {
      if (!blobs.has(record.blob)) blobs.set(record.blob, []);
      blobs.get(record.blob)!.push({ offset, length: line.length });
    } else if (changes.has(record.id)) changes.set(record.id, withOutcome(changes.get(record.id)!, record));
  }
  if (number === 0) throw notAJournal(path);
  return {
    changes: [...changes.values()],
    cannotUndo,
    notices,
    openBlob: (blob) => Readable.from(chunksAt(path, blobs.get(blob) ?? []), { objectMode: false }),
  };
}

/** Version 1 kept no evidence, so every change that follows a command is in doubt. */
function fromVersion1(change: ChangeRecord, unseenBefore: number): RecordedChange {
  return { ...change, unseenBefore, doubt: unseenBefore > 0 ? 'unknown' : undefined };
}

function withOutcome(change: RecordedChange, { after, intent = change.intent }: DoneRecord): RecordedChange {
  return { ...change, after, intent };
}

function versionOf(path: string, line: Buffer): number {
  const header = parseObject(line) as Partial<HeaderRecord> | undefined;
  if (header?.format !== FORMAT) throw notAJournal(path);
  if (READABLE_VERSIONS.includes(header.version)) return header.version!;
  const message = `this journal has version ${header.version}, and this tsible reads up to version ${VERSION}`;
  throw new ParseError(message, { file: path, line: 1, column: 1 }, 'Undo it with the tsible that wrote it.').withCode(
    'journal',
  );
}

function notAJournal(path: string): ParseError {
  return new ParseError(`${path} is not a journal`, undefined, 'tsible run --journal FILE writes one.').withCode(
    'journal',
  );
}

function parseObject(line: Buffer): Record<string, unknown> | undefined {
  try {
    const parsed: unknown = JSON.parse(line.toString());
    return isObject(parsed) ? parsed : undefined;
  } catch {
    return undefined;
  }
}

function parseRecord(line: Buffer): JournalRecord | undefined {
  const fields = parseObject(line);
  return fields && isWellFormed(fields) ? (fields as unknown as JournalRecord) : undefined;
}

function isWellFormed(fields: Record<string, unknown>): boolean {
  switch (fields.record) {
    case 'chunk':
      return typeof fields.blob === 'number' && typeof fields.data === 'string';
    case 'change':
      return (
        isObject(fields.origin) && typeof fields.path === 'string' && /^\//.test(fields.path) && isState(fields.before)
      );
    case 'done':
      return isState(fields.after);
    case 'notice':
      return (
        Array.isArray(fields.names) &&
        ['assignment', 'host', 'playbook', 'play'].every((key) => typeof fields[key] === 'string')
      );
    case 'abandoned':
      return true;
    case 'cannot-undo':
      return isObject(fields.origin) && typeof fields.what === 'string';
    default:
      return false;
  }
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}

function isState(value: unknown): boolean {
  return value === null || (isObject(value) && ['mode', 'uid', 'gid'].every((key) => typeof value[key] === 'number'));
}

/** A crash may leave a last line without its end. The change that it began to describe was never made. */
async function* wholeLines(path: string): AsyncGenerator<{ line: Buffer; offset: number }> {
  let unread = Buffer.alloc(0);
  let offset = 0;
  try {
    for await (const piece of createReadStream(path, { highWaterMark: 1024 * 1024 }) as AsyncIterable<Buffer>) {
      unread = Buffer.concat([unread, piece]);
      for (let end = unread.indexOf(NEWLINE); end >= 0; end = unread.indexOf(NEWLINE)) {
        yield { line: unread.subarray(0, end), offset };
        offset += end + 1;
        unread = unread.subarray(end + 1);
      }
      if (unread.length > LONGEST_LINE) throw notAJournal(path);
    }
  } catch (error) {
    throw error instanceof TsibleError
      ? error
      : new TsibleError(`could not read the journal: ${messageOf(error)}`, { code: 'journal' });
  }
}

async function* chunksAt(path: string, extents: readonly Extent[]): AsyncGenerator<Buffer> {
  const file = await open(path);
  try {
    for (const { offset, length } of extents) {
      const { buffer } = await file.read(Buffer.alloc(length), 0, length, offset);
      yield Buffer.from((JSON.parse(buffer.toString()) as ChunkRecord).data, 'base64');
    }
  } finally {
    await file.close();
  }
}
