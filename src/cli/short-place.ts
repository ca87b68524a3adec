import { relative } from 'node:path';
import type { Place } from '../errors/error';

/** The file and line, relative to the working folder for what lies below it. */
export function shortPlace({ file, line }: Pick<Place, 'file' | 'line'>): string {
  const near = relative(process.cwd(), file);
  return `${near.startsWith('..') ? file : near}:${line}`;
}
