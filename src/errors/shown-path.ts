import { isAbsolute, relative, sep } from 'node:path';
import type { Place } from './error';

/** Relative to the working folder, for what lies below it. */
export function shownPath(file: string): string {
  const near = relative(process.cwd(), file);
  return near.split(sep)[0] === '..' || isAbsolute(near) ? file : near || '.';
}

export function shortPlace({ file, line }: Pick<Place, 'file' | 'line'>): string {
  return `${shownPath(file)}:${line}`;
}
