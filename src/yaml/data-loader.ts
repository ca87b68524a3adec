import { extname, join } from 'node:path';
import { ParseError, type Place } from '../errors/error';
import { typeName } from '../python/repr';
import { type Dict, type Value, isDict } from '../python/values';
import { type DecodeOptions, decodeSource } from '../sources/decode';
import { exists, isDirectory, readBytes, sortedNames } from '../sources/files';
import { isVault } from '../vault/cipher';
import { loadYaml } from './load';
import { joinVariables, placeOf } from './places';

export const DATA_ENDINGS = ['.yml', '.yaml', '.json'];

/** Gives a vault's plaintext. `subject` names it in errors. */
export type Decrypt = (vault: Buffer, subject: string) => Buffer;

/** Reads the YAML and JSON files that the user wrote, encrypted or not. */
export class DataLoader {
  private readonly parsed = new Map<string, { bytes: Buffer; value: Value }>();

  constructor(
    private readonly decrypt: Decrypt,
    private readonly warn: (message: string) => void,
  ) {}

  /** `place` is where the file was named. */
  load(path: string, place?: Place): Value {
    return this.parse(readBytes(path, place), path);
  }

  /** A file is parsed again only when a task has changed it. */
  parse(bytes: Buffer, path: string): Value {
    const known = this.parsed.get(path);
    if (known?.bytes.equals(bytes)) return known.value;
    const value = this.parseText(this.decode(bytes, path), path, isVault(bytes));
    this.parsed.set(path, { bytes, value });
    return value;
  }

  decode(bytes: Buffer, path: string, options?: DecodeOptions): string {
    return decodeSource(isVault(bytes) ? this.decrypt(bytes, path) : bytes, path, options);
  }

  parseText(text: string, file: string, secret = false): Value {
    return loadYaml(text, {
      file,
      trusted: true,
      secret,
      warn: this.warn,
      decrypt: (ciphertext, place) =>
        this.decrypt(Buffer.from(ciphertext.trimStart()), `the value at ${place.file}:${place.line}`).toString(),
    });
  }

  /** An empty file holds no variables. */
  loadVariables(path: string, place?: Place, bytes = readBytes(path, place)): Dict {
    return asVariables(this.parse(bytes, path), path);
  }

  /** A file of `vars_files` may also hold a list of dictionaries, of which the last wins. */
  loadVarsFile(path: string, place?: Place): Dict {
    const value = this.load(path, place);
    return Array.isArray(value) && value.every(isDict) ? joinVariables(value) : asVariables(value, path);
  }

  /** The files that hold the variables called `name` in a folder: one file, or every file below a folder. */
  variableFiles(folder: string, name: string, endings: readonly string[] = ['', ...DATA_ENDINGS]): string[] {
    const found = endings.map((ending) => join(folder, name + ending)).find(exists);
    if (!found) return [];
    return isDirectory(found) ? variableFilesBelow(found) : [found];
  }
}

function asVariables(value: Value, file: string): Dict {
  if (value === null) return new Map();
  if (isDict(value)) return value;
  const place = (Array.isArray(value) ? placeOf(value) : undefined) ?? { file, line: 1, column: 1 };
  throw new ParseError(`a variable file must hold a dictionary, but this one holds a ${typeName(value)}`, place);
}

export function variableFilesBelow(folder: string): string[] {
  return sortedNames(folder)
    .filter((name) => !name.startsWith('.') && !name.endsWith('~'))
    .flatMap((name) => {
      const path = join(folder, name);
      const ending = extname(name);
      if (isDirectory(path)) return ending === '' ? variableFilesBelow(path) : [];
      return ending === '' || DATA_ENDINGS.includes(ending) ? [path] : [];
    });
}
