import { realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { exists, isDirectory, sortedNames } from './files';

/** The regular files below a folder, in order. Hidden names are passed over, and a link cannot lead in a circle. */
export function filesBelow(top: string, enters: (folder: string) => boolean = () => true): string[] {
  const entered = new Set<string>();
  const list = (folder: string): string[] => {
    const real = realPath(folder);
    if (entered.has(real)) return [];
    entered.add(real);
    const names = sortedNames(folder).filter((name) => !name.startsWith('.') && name !== 'node_modules');
    const paths = names.map((name) => join(folder, name)).filter(exists);
    return [
      ...paths.filter((path) => statSync(path).isFile()),
      ...paths.filter(isDirectory).filter(enters).flatMap(list),
    ];
  };
  return list(top);
}

/** The same for every way to a file. A pipe has only the name that it was given by. */
export function realPath(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return path;
  }
}
