// Writes down what each change will destroy, and only then lets it happen.
import { posix } from 'node:path';
import pLimit from 'p-limit';
import { TsibleError } from '../errors/error';
import { checksumOf, newHash } from '../host/checksums';
import { type Change, type FileInfo, type Host, HostError, ValidationError } from '../host/host';
import { ancestorsOf } from '../host/memory/machine-memory';
import { type ChangeRecord, type Entry, inodeOf, type Origin, type Source, type State, stateOf } from './format';
import { type Effect, effectsOf, effectsOfProgram, LARGEST_SENT_AHEAD, outcomesOfProgram } from './survey';
import type { Witness } from './witness';
import type { JournalWriter } from './writer';

const FILES_SAVED_AT_ONCE = 64;
const CHUNK_BYTES = 768 * 1024;

interface Noted {
  readonly effect: Effect;
  readonly record: ChangeRecord;
}

type States = (FileInfo | undefined)[];
type Apply = (changes: readonly Change[]) => Promise<States>;

export class Recorder {
  /** By machine and path: each path that the run has changed, with the file that it last wrote there, if any. */
  private readonly written = new Map<string, Entry | undefined>();

  constructor(
    private readonly writer: JournalWriter,
    private readonly witness: Witness,
    private readonly maxChangeBytes: number,
  ) {}

  async apply(host: Host, origin: Origin, changes: readonly Change[], apply: Apply): Promise<States> {
    const states: States = [];
    for (const group of independentGroups(changes)) {
      try {
        for (const state of await this.applyGroup(host, origin, group, apply)) states.push(state);
      } catch (error) {
        if (error instanceof HostError) error.applied += states.length;
        throw error;
      }
    }
    return states;
  }

  /** For `work` that changes `paths` by running a program. Each directory comes before what it holds. */
  async around<Result>(
    host: Host,
    origin: Origin,
    paths: readonly string[],
    work: () => Promise<Result>,
  ): Promise<Result> {
    const effects = await effectsOfProgram(host, paths);
    this.checkSize(host, paths[0] ?? '', effects);
    const noted = await pLimit(FILES_SAVED_AT_ONCE).map(effects, (effect) => this.note(host, origin, effect));
    for (const { record } of noted) this.writer.append(record);
    await this.writer.sync();
    try {
      return await work();
    } finally {
      // A program that fails may have done a part of its work.
      this.noteOutcomes(host, origin, noted, await outcomesOfProgram(host, paths));
    }
  }

  private noteOutcomes(host: Host, origin: Origin, noted: readonly Noted[], outcomes: readonly Effect[]): void {
    const earlier = new Map(noted.map(({ record }) => [record.path, record]));
    const wasNoFolder = (path: string): boolean => earlier.has(path) && earlier.get(path)!.before?.type !== 'directory';
    for (const { path, info, intent } of outcomes) {
      let record = earlier.get(path);
      if (!record) {
        // The program changed a link on the way here. Only in a folder that it made is it known what was there.
        const made = ancestorsOf(path).find(wasNoFolder);
        if (made === undefined) continue;
        const { machine, system } = earlier.get(made)!;
        record = { record: 'change', id: this.writer.nextNumber(), origin, machine, system, path, before: null };
        this.writer.append(record);
      }
      const staysFolder = record.before?.type === 'directory' && info?.type === 'directory';
      const after = stateOf(info);
      // What the program passed over must not count as something that the run wrote.
      if (isUntouchedFile(record.before, after && { ...after, checksum: intent?.checksum })) {
        this.writer.append({ record: 'abandoned', id: record.id });
        continue;
      }
      this.writer.append({ record: 'done', id: record.id, after, intent: staysFolder ? undefined : intent });
      this.noteWritten(host, { ...record, intent }, after);
    }
  }

  private async applyGroup(host: Host, origin: Origin, changes: readonly Change[], apply: Apply): Promise<States> {
    const [effects] = await Promise.all([
      Promise.all(changes.map((change) => effectsOf(host, change))),
      this.witness.systemOf(host),
    ]);
    effects.forEach((ofChange, index) => this.checkSize(host, changes[index]!.path, ofChange));
    for (const ofChange of effects) await this.learnRemovedTree(host, ofChange);
    const limit = pLimit(FILES_SAVED_AT_ONCE);
    const noted = await Promise.all(
      effects.map((ofChange) => limit.map(ofChange, (effect) => this.note(host, origin, effect))),
    );
    for (const { record } of noted.flat()) this.writer.append(record);
    await this.writer.sync();

    let states: States;
    try {
      states = await apply(changes);
    } catch (error) {
      if (error instanceof HostError) this.noteFailure(noted, error);
      throw error;
    }
    noted.forEach((ofChange, index) => this.noteSuccess(host, ofChange, states[index]));
    return states;
  }

  private checkSize(host: Host, path: string, effects: readonly Effect[]): void {
    const size = effects.reduce((sum, effect) => sum + (this.needsSaving(host, effect) ? effect.info!.size : 0), 0);
    if (size <= this.maxChangeBytes) return;
    const [needed, most] = [size, this.maxChangeBytes].map((bytes) => bytes.toLocaleString('en-US'));
    throw new TsibleError(
      `${path} was left as it is: undoing this change would take ${needed} bytes, past the journal's limit of ${most}`,
      { code: 'limit', hint: 'Raise the limit with --journal-limit, or run without a journal.' },
    );
  }

  /** The tree has just been listed, which spares a listing of each of its folders. */
  private async learnRemovedTree(host: Host, [main, ...rest]: readonly Effect[]): Promise<void> {
    if (!main?.info || rest[0]?.role !== 'below') return;
    const entries = rest.map(({ path, info }) => ({ path: posix.relative(main.path, path), info: info! }));
    await this.witness.baselineOf(host).learnTree(host, { path: main.path, info: main.info }, entries);
  }

  /** Whatever a change destroys is saved, unless it is what the run itself last wrote there. */
  private needsSaving(host: Host, effect: Effect): boolean {
    return effect.intent !== undefined && effect.info?.type === 'file' && !this.ownChecksum(host, effect);
  }

  private ownChecksum({ machine }: Host, { path, info, content }: Effect): string | undefined {
    const own = this.written.get(`${machine}\0${path}`);
    if (!own || info?.type !== 'file') return undefined;
    if (content) return checksumOf(content) === own.checksum ? own.checksum : undefined;
    // Whole seconds are too coarse to show another writer's change.
    const hasSameTime = info.mtime === own.mtime && !Number.isInteger(info.mtime);
    return hasSameTime && inodeOf(info) === own.inode && info.size === own.size ? own.checksum : undefined;
  }

  private async note(host: Host, origin: Origin, effect: Effect): Promise<Noted> {
    const { machine } = host;
    const { path, folder, info, flags, intent, setsTimes } = effect;
    const baseline = this.witness.baselineOf(host);
    const isFirst = !this.written.has(`${machine}\0${path}`);
    const [content, doubt, source, system] = await Promise.all([
      this.needsSaving(host, effect) ? this.save(host, effect) : { checksum: this.ownChecksum(host, effect) },
      isFirst ? baseline.doubtAbout(host, path, info, folder) : undefined,
      this.oldSource(host, effect),
      this.witness.systemOf(host),
    ]);
    if (info) baseline.noteTouched(info);
    const state = stateOf(info);
    const before = state && { ...state, flags, ...content };
    const id = this.writer.nextNumber();
    const found = { path, before, doubt, source };
    return { effect, record: { record: 'change', id, origin, machine, system, ...found, intent, setsTimes } };
  }

  /** What a program of this run made is not worth keeping a last copy of. */
  private async oldSource(host: Host, { source }: Effect): Promise<Source | undefined> {
    if (!source) return undefined;
    const isOld = await this.witness.clock.ageTest(host);
    const isNew = this.witness.baselineOf(host).wasMissing(source.path) && !isOld(source.mtime);
    return isNew ? undefined : { path: source.path, checksum: source.checksum };
  }

  private async save(host: Host, { path, info, content }: Effect): Promise<Pick<Entry, 'blob' | 'checksum' | 'size'>> {
    const blob = this.writer.nextNumber();
    const hash = newHash('sha1');
    let size = 0;
    try {
      const isSmall = info!.size <= LARGEST_SENT_AHEAD;
      const held = content ?? (isSmall ? (await host.inspect(path, { content: true })).content : undefined);
      for await (const piece of held ? [held] : ((await host.read(path)) as AsyncIterable<Buffer>)) {
        hash.update(piece);
        size += piece.length;
        for (let at = 0; at < piece.length; at += CHUNK_BYTES) {
          this.writer.append({ record: 'chunk', blob, data: piece.toString('base64', at, at + CHUNK_BYTES) });
        }
      }
    } catch (error) {
      if (!(error instanceof HostError)) throw error;
      throw new HostError(
        error.code,
        path,
        `${path} was left as it is, since it could not be saved in the journal: ${error.message}`,
      );
    }
    return { blob, checksum: hash.digest('hex'), size };
  }

  private noteSuccess(host: Host, noted: readonly Noted[], state: FileInfo | undefined): void {
    for (const { effect, record } of noted) {
      const after = effect.role === 'main' || effect.role === 'linked' ? stateOf(state) : null;
      this.noteWritten(host, record, after);
      if (effect.role !== 'backup') this.writer.append({ record: 'done', id: record.id, after });
    }
  }

  private noteWritten({ machine }: Host, { path, intent, source }: ChangeRecord, after: State): void {
    const key = `${machine}\0${path}`;
    // A copy may have become the last one by the time that it is replaced.
    const wrote = after && intent?.checksum && !source ? { ...after, checksum: intent.checksum } : undefined;
    this.written.set(key, intent === undefined ? this.written.get(key) : wrote);
  }

  /** The changes before the failed one were made, but their new states are not known, so they stay open. */
  private noteFailure(noted: readonly Noted[][], error: HostError): void {
    const untouched = error instanceof ValidationError || error.code === 'ESTALE';
    const failed = untouched ? (noted[error.applied] ?? []).filter(({ effect }) => effect.role !== 'backup') : [];
    for (const { record } of [...failed, ...noted.slice(error.applied + 1).flat()]) {
      this.writer.append({ record: 'abandoned', id: record.id });
    }
  }
}

function isUntouchedFile(before: State, after: State): boolean {
  const keys = ['inode', 'checksum', 'mtime', 'mode', 'uid', 'gid', 'links'] as const;
  return before?.type === 'file' && keys.every((key) => before[key] === after?.[key]);
}

/** Splits where a change could alter what a later one's path means, or what it copies. */
function independentGroups(changes: readonly Change[]): Change[][] {
  const groups: Change[][] = [];
  let paths = new Set<string>();
  changes.forEach((change, index) => {
    const previous = changes[index - 1];
    const divertsPaths = previous && ['symlink', 'hardlink', 'remove'].includes(previous.kind);
    const readsPaths =
      change.kind === 'hardlink' ||
      change.kind === 'remove' ||
      (change.kind === 'write' && 'copyOf' in change.content && paths.has(change.content.copyOf)) ||
      (change.kind === 'write' && change.backup !== undefined && paths.has(change.path));
    if (!previous || divertsPaths || readsPaths) {
      groups.push([]);
      paths = new Set();
    }
    groups.at(-1)!.push(change);
    paths.add(change.path);
  });
  return groups;
}
