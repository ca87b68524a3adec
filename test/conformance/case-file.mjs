// The format of a recorded case. README.md describes it.
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export const CASES = join(import.meta.dirname, 'cases');
export const CURRENT_VERSION = '2.20';
const EXPECTED = '== expected ==\n';
const EXPECTED_CURRENT = `== expected from ${CURRENT_VERSION} ==\n`;

export function areas() {
  return readdirSync(CASES).sort();
}

export function casesIn(area) {
  const names = readdirSync(join(CASES, area)).filter((name) => name.endsWith('.case'));
  return names.sort().map((name) => ({ name, ...readCase(join(CASES, area, name)) }));
}

/** `version` is that of `expected`, and is absent for the default. `current` is there only where 2.20 differs. */
export function readCase(path) {
  const [recorded, current] = readFileSync(path, 'utf8').split(EXPECTED_CURRENT);
  const [source, expected] = recorded.split(EXPECTED);
  const [script, ...parts] = source.split(/^-- (.+) --\n/m);
  const files = new Map();
  for (let at = 0; at < parts.length; at += 2) files.set(parts[at], parts[at + 1]);
  const steps = script.split('\n').filter((line) => line.trim() && !line.startsWith('#'));
  if (steps.length === 0) throw new Error(`${path} has no step`);
  const version = /^# ansible-core (\S+)$/m.exec(script)?.[1];
  return { source, expected, current, files, steps, version };
}

export function writeCase(path, { source, expected, current }) {
  const differs = current !== undefined && current !== expected;
  writeFileSync(path, source + EXPECTED + expected + (differs ? EXPECTED_CURRENT + current : ''));
}

/** Cases are recorded as root. One that speaks of users or owners cannot come out the same for anyone else. */
export function needsRoot({ source, expected }) {
  const leavesUnreadableFile = /: file [0-7][0-3][0-7]{2} /.test(expected);
  return (
    leavesUnreadableFile || /chown|chgrp|become|owner|group[:=]|nobody|root|[ug]id\b|pw_name|mknod|chattr/.test(source)
  );
}
