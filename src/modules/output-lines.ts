import { LIMITS, limitError } from '../errors/limits';
import { countLines, splitLines } from '../python/text';
import type { Dict } from '../python/values';

/** Adds `stdout_lines` and `stderr_lines`. Too many lines are a fault only where a later task could miss them. */
export function addOutputLines(result: Dict, isRegistered: boolean): void {
  const { most } = LIMITS.lines;
  for (const stream of ['stdout', 'stderr']) {
    const text = result.get(stream);
    if (typeof text !== 'string' || result.has(`${stream}_lines`)) continue;
    if (text.length <= most || countLines(text) <= most) result.set(`${stream}_lines`, splitLines(text));
    else if (isRegistered) throw limitError('lines', `The task ran, but its ${stream}`);
  }
}
