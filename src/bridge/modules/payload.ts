// A Python module's files, made ready once for all its tasks and hosts.
import { statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { deflateSync } from 'node:zlib';
import { isFile, readBytes } from '../../sources/files';
import type { SourceFile, Sources } from './sources';

/** Which bytecode a Python reads, as `TAG:MAGIC`; for example `cpython-311:a70d0d0a`. */
export type Dialect = string;

/** A module that imports this may start again under another Python, which could not read the first one's bytecode. */
const RESPAWN = 'ansible/module_utils/common/respawn.py';

/** Compiling `module_utils` is most of a module's time, so bytecode goes instead where the installation has it. */
export class Payload {
  private readonly packed = new Map<Dialect | undefined, Buffer>();
  private readonly own = new Map<Dialect, readonly SourceFile[]>();
  private readonly mayRespawn: boolean;

  constructor(readonly sources: Sources) {
    this.mayRespawn = [...sources.shared, ...sources.own].some(({ name }) => name === RESPAWN);
  }

  /** For launch.py to unpack. */
  bytes(dialect?: Dialect): Buffer {
    let packed = this.packed.get(dialect);
    if (!packed) {
      const { shared, own } = this.sources;
      const keepsSource = dialect === undefined || this.mayRespawn;
      packed = pack([shared, own].flatMap((files) => (keepsSource ? files : bytecodeOf(files, dialect))));
      this.packed.set(dialect, packed);
    }
    return packed;
  }

  /** For a warm Python, which takes bytecode before the source beside it. */
  ownFiles(dialect: Dialect): readonly SourceFile[] {
    if (!this.own.has(dialect)) {
      const { shared, own } = this.sources;
      this.own.set(dialect, [...bytecodeOf(own, dialect), ...(this.mayRespawn ? [...shared, ...own] : [])]);
    }
    return this.own.get(dialect)!;
  }
}

const bytecodes = new WeakMap<readonly SourceFile[], Map<Dialect, readonly SourceFile[]>>();

/** Gives the same list each time, by which a host's connection knows that it has been sent. */
export function bytecodeOf(files: readonly SourceFile[], dialect: Dialect): readonly SourceFile[] {
  const known = bytecodes.get(files) ?? new Map<Dialect, readonly SourceFile[]>();
  bytecodes.set(files, known);
  if (!known.has(dialect))
    known.set(
      dialect,
      files.map((file) => compiled(file, dialect) ?? file),
    );
  return known.get(dialect)!;
}

function pack(files: readonly SourceFile[]): Buffer {
  const index = `${JSON.stringify(files.map(({ name, content }) => [name, content.length]))}\n`;
  return deflateSync(Buffer.concat([Buffer.from(index), ...files.map(({ content }) => content)]));
}

/** Python's own cached bytecode of a file, if its header (PEP 552) shows that it is current. */
function compiled({ name, content, origin }: SourceFile, dialect: Dialect): SourceFile | undefined {
  if (!origin) return undefined;
  const [tag, magic] = dialect.split(':');
  const cached = join(dirname(origin), '__pycache__', `${basename(origin, '.py')}.${tag}.pyc`);
  if (!isFile(cached)) return undefined;
  const bytecode = readBytes(cached);
  const isCurrent =
    bytecode.length > 16 &&
    bytecode.toString('hex', 0, 4) === magic &&
    bytecode.readUInt32LE(4) === 0 &&
    bytecode.readUInt32LE(8) === Math.floor(statSync(origin).mtimeMs / 1000) &&
    bytecode.readUInt32LE(12) === content.length;
  return isCurrent ? { name: `${name}c`, content: bytecode } : undefined;
}
