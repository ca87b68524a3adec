import { type Place, formatPlace } from '../errors/error';
import { maskSecrets } from '../errors/source-line';
import type { Screen } from './screen';

const LONGEST_SHOWN_LINE = 200;

/** The place, its source line with a caret, and the hint, each on a line of its own. */
export function explanationLines(place: Place | undefined, hint: string | undefined): string[] {
  const lines = place ? [`  at ${formatPlace(place)}`, ...sourceLines(place)] : [];
  return hint ? [...lines, `  hint: ${hint}`] : lines;
}

function sourceLines({ source, line, column }: Place): string[] {
  const written = source?.split('\n', line)[line - 1];
  if (written === undefined || written.length > LONGEST_SHOWN_LINE) return [];
  const text = maskSecrets(written);
  const indent = text.slice(0, column - 1).replace(/[^\t]/g, ' ');
  return [`  ${line} | ${text}`, `  ${' '.repeat(String(line).length)} | ${indent}^`];
}

export function printWarning(screen: Screen, message: string, place?: Place): void {
  screen.errorLine(`[WARNING]: ${place ? `${formatPlace(place)}: ` : ''}${message}`, 'warning');
}
