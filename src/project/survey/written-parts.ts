// What the loader has read, as it was written: each play, block, task and role once, however often it is used.
import type { Place } from '../../errors/error';
import type { Mapping } from '../../playbook/mapping';
import type { RoleUse, Scope } from '../../playbook/model';
import type { FileKind, Part } from '../../playbook/observer';
import { isBlock } from '../../playbook/steps';
import { type Dict, type Value, isDict } from '../../python/values';
import { realPath } from '../../sources/folders';
import { placeOf } from '../../yaml/places';

export interface WrittenPart {
  readonly written: Dict;
  readonly place: Place;
}

export interface WrittenStep extends WrittenPart {
  /** The scope around it where it was first met. */
  readonly scope: Scope;
  readonly isHandler: boolean;
  /** The play and the block that it stands in, within its own file. */
  readonly play?: WrittenPart;
  readonly block?: WrittenPart;
}

export interface SurveyedFile {
  readonly file: string;
  readonly holds: FileKind;
  /** For a playbook. */
  readonly plays: WrittenPart[];
}

export interface SurveyedRole {
  readonly use: RoleUse;
  /** The scope of its tasks, and the folder of the playbook that uses it. */
  readonly scope: Scope;
  readonly folder: string;
}

interface Position {
  readonly file?: SurveyedFile;
  readonly play?: WrittenPart;
  readonly block?: WrittenPart;
}

export class WrittenParts {
  /** These two are keyed by real path. */
  readonly files = new Map<string, SurveyedFile>();
  readonly roles = new Map<string, SurveyedRole>();
  readonly blocks: WrittenStep[] = [];
  readonly tasks: WrittenStep[] = [];
  /** Grows whenever something new is met. */
  version = 0;
  private readonly byPlace = new Map<string, WrittenPart>();
  private readonly realPaths = new Map<string, string>();
  private position: Position = {};

  hasFile(file: string): boolean {
    return this.files.has(this.realPathOf(file));
  }

  /** The role as it was first met. */
  roleAt(path: string): SurveyedRole | undefined {
    return this.roles.get(this.realPathOf(path));
  }

  /** Notes a part, and what `read` then meets as standing inside it. */
  within<Result>(part: Part, read: () => Result): Result {
    const outer = this.position;
    this.position = this.note(part);
    try {
      return read();
    } finally {
      this.position = outer;
    }
  }

  private note(part: Part): Position {
    if (part.kind === 'file') return { file: this.noteFile(part.file, part.holds) };
    if (part.kind === 'play') return this.notePlay(part.mapping);
    if (part.kind === 'step') return this.noteStep(part.entry.value, part.scope, part.isHandler);
    if (part.kind === 'role') this.noteRole(part.scope, part.folder);
    return this.position;
  }

  private noteFile(file: string, holds: FileKind): SurveyedFile {
    let known = this.files.get(this.realPathOf(file));
    if (!known) {
      this.files.set(this.realPathOf(file), (known = { file, holds, plays: [] }));
      this.version++;
    }
    return known;
  }

  private noteRole(scope: Scope, folder: string): void {
    const use = scope.role!;
    if (this.roleAt(use.path)) return;
    this.roles.set(this.realPathOf(use.path), { use, scope, folder });
    this.version++;
  }

  private notePlay({ dict, place }: Mapping): Position {
    const { file } = this.position;
    // Under no_log a mapping's own place has no source, and `noqa` comments are read from that.
    return { file, play: this.addOnce(file?.plays ?? [], { written: dict, place: placeOf(dict) ?? place }) };
  }

  private noteStep(written: Value, scope: Scope, isHandler: boolean): Position {
    const place = placeOf(written);
    if (!isDict(written) || !place) return this.position;
    const { play, block } = this.position;
    const step = { written, place, scope, isHandler, play, block };
    if (isBlock(written)) return { ...this.position, block: this.addOnce(this.blocks, step) };
    this.addOnce(this.tasks, step);
    return this.position;
  }

  /** A file may be reached by several paths, and may be rewritten while a run goes on. */
  private addOnce<Kind extends WrittenPart>(list: Kind[], part: Kind): WrittenPart {
    const { file, line, column, source } = part.place;
    const key = `${this.realPathOf(file)}:${line}:${column}`;
    const known = this.byPlace.get(key);
    const isSame = known?.written === part.written || (source !== undefined && known?.place.source === source);
    if (known && isSame) return known;
    this.byPlace.set(key, part);
    list.push(part);
    this.version++;
    return part;
  }

  private realPathOf(path: string): string {
    let real = this.realPaths.get(path);
    if (real === undefined) this.realPaths.set(path, (real = realPath(path)));
    return real;
  }
}
