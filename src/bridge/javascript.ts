// Loading a JavaScript file of the user's.
import { TsibleError, messageOf } from '../errors/error';

export function isJavaScript(path: string): boolean {
  return /\.[cm]?js$/.test(path);
}

/** What the file exports, or its default export if it has one. */
export function loadJavaScript(file: string): unknown {
  const { createRequire } = require('node:module') as typeof import('node:module');
  try {
    const exported = createRequire(file)(file) as { default?: unknown } | null;
    return exported?.default ?? exported;
  } catch (error) {
    const needsNewerNode = (error as NodeJS.ErrnoException | null)?.code === 'ERR_REQUIRE_ESM';
    throw new TsibleError(`could not load ${file}: ${messageOf(error).split('\n')[0]}`, {
      code: 'structure',
      place: { file, line: lineIn(file, error) ?? 1, column: 1 },
      hint: needsNewerNode ? 'An ES module needs Node 20.19 or later. CommonJS works with any.' : undefined,
    });
  }
}

/** Says where in a file an exception came from, for a hint. */
export function thrownAt(file: string, error: unknown): string {
  const line = lineIn(file, error);
  return `Thrown in ${file}${line === undefined ? '' : `:${line}`}`;
}

function lineIn(file: string, error: unknown): number | undefined {
  const stack = error instanceof Error ? (error.stack ?? '') : '';
  const line = /^\d+/.exec(stack.split(`${file}:`)[1] ?? '')?.[0];
  return line === undefined ? undefined : Number(line);
}
