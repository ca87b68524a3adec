// Goes through the lines of a text without holding them all, since a list of short lines is many times the text's size.

/** A line with its ending, and where it starts. */
export interface Line {
  readonly text: string;
  readonly start: number;
}

export function endOf({ text, start }: Line): number {
  return start + text.length;
}

/** Only LF ends a line, unless `loneCr` lets a CR with no LF after it end one too. */
export function lineAt(subject: string, start: number, loneCr = false): Line {
  if (!loneCr) return { text: subject.slice(start, subject.indexOf('\n', start) + 1 || subject.length), start };
  let end = start;
  while (end < subject.length && subject[end] !== '\n' && subject[end] !== '\r') end++;
  end += subject.startsWith('\r\n', end) ? 2 : 1;
  return { text: subject.slice(start, end), start };
}

export function* eachLine(subject: string, loneCr = false): Generator<Line> {
  for (let start = 0; start < subject.length;) {
    const line = lineAt(subject, start, loneCr);
    start = endOf(line);
    yield line;
  }
}

export function firstLine(subject: string, test: (line: string) => boolean): Line | undefined {
  for (const line of eachLine(subject)) if (test(line.text)) return line;
  return undefined;
}

export function lastLine(subject: string, test: (line: string) => boolean, loneCr = false): Line | undefined {
  for (let end = subject.length; end > 0;) {
    const line = lineBefore(subject, end, loneCr);
    if (test(line.text)) return line;
    end = line.start;
  }
  return undefined;
}

/** The line that ends at `end`. */
export function lineBefore(subject: string, end: number, loneCr = false): Line {
  let start = end - 1;
  if (!loneCr) start = start === 0 ? 0 : subject.lastIndexOf('\n', start - 1) + 1;
  else while (start > 0 && !followsAnyEnding(subject, start)) start--;
  return { text: subject.slice(start, end), start };
}

function followsAnyEnding(subject: string, at: number): boolean {
  return subject[at - 1] === '\n' || (subject[at - 1] === '\r' && subject[at] !== '\n');
}

export function measureLines(subject: string, loneCr = false): { count: number; longest: number } {
  let count = 0;
  let longest = 0;
  for (let start = 0; start < subject.length; count++) {
    const { length } = lineAt(subject, start, loneCr).text;
    longest = Math.max(longest, length);
    start += length;
  }
  return { count, longest };
}
