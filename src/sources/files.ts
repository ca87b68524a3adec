// Looking at the user's project on the controller.
import { type Stats, lstatSync, readFileSync, readdirSync, statSync } from 'node:fs';
import { type Place, TsibleError, messageOf } from '../errors/error';

export function statOf(path: string, { follow = true } = {}): Stats | undefined {
  try {
    return (follow ? statSync : lstatSync)(path, { throwIfNoEntry: false });
  } catch {
    // A file where a folder is expected, or a folder that may not be entered, is as good as absent to a search.
    return undefined;
  }
}

export function exists(path: string): boolean {
  return statOf(path) !== undefined;
}

export function isDirectory(path: string): boolean {
  return statOf(path)?.isDirectory() ?? false;
}

/** Anything that can be read as a file, a pipe included. */
export function isFile(path: string): boolean {
  return statOf(path)?.isDirectory() === false;
}

export function isExecutable(path: string): boolean {
  const stats = statOf(path);
  return stats !== undefined && stats.isFile() && (stats.mode & 0o111) !== 0;
}

export function sortedNames(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch (error) {
    throw new TsibleError(`could not list ${folder}: ${messageOf(error)}`, { code: 'source-missing' });
  }
}

export function readBytes(path: string, place?: Place): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    const missing = (error as NodeJS.ErrnoException).code === 'ENOENT';
    throw new TsibleError(missing ? `${path} could not be found` : `could not read ${path}: ${messageOf(error)}`, {
      code: 'source-missing',
      place,
    });
  }
}
