// How `tsible explain` words an answer.
import { UserText, asWritten, untainted } from '../ansible/marked';
import { ifKnown } from '../errors/error';
import { shortPlace } from '../errors/shown-path';
import type { Answer, Source, UsedVariable, Worth } from '../project/explain/answer';
import type { Setter } from '../project/explain/setters';
import { dumpJson } from '../python/json';
import { pyRepr } from '../python/repr';
import type { Definition } from '../variables/precedence';

const LONGEST_ASIDE = 100;
const MOST_USED_SHOWN = 30;

/** The first line is the value, and the rest say why. */
export function answerLines(name: string, { worth, sources, isMerged, used }: Answer): string[] {
  const loses = isMerged ? 'merged with' : 'overrides';
  const rows = [
    ...sources.map((source, index) => [index === 0 ? 'set by' : loses, origin(source), writtenValue(source)]),
    ...used.slice(0, MOST_USED_SHOWN).map((use) => ['uses', use.source ? origin(use.source) : '', usedValue(use)]),
  ];
  const more = used.length > MOST_USED_SHOWN ? [`  and ${used.length - MOST_USED_SHOWN} more variables`] : [];
  return [statement(name, worth), ...aligned(rows), ...more];
}

export function setterLines(setters: readonly (Setter & { name: string })[]): string[] {
  const rows = setters.map(({ name, how, place, task, isGuess }) => {
    const notes = [task && `[${task}]`, isGuess && '(only a run can tell which names it sets)'];
    return [name, how, shortPlace(place), notes.filter(Boolean).join(' ')];
  });
  return [...new Set(aligned(rows))];
}

function statement(name: string, worth: Worth): string {
  switch (worth.kind) {
    case 'value':
      return `${name} = ${worth.json}`;
    case 'unknown':
      return `${name} cannot be worked out yet: ${worth.reason}`;
    case 'hidden':
      return `${name} is hidden, since it draws on a vault`;
    case 'undefined':
      return `${name} is undefined${name.startsWith('ansible_') ? ', unless it is a fact that a run gathers' : ''}`;
  }
}

function origin({ layer, place }: Definition): string {
  return place ? `${layer}, ${shortPlace(place)}` : layer;
}

function writtenValue({ value, isHidden }: Source): string {
  if (isHidden) return '(vault)';
  if (value instanceof UserText) return shortened(JSON.stringify(value.source));
  const plain = ifKnown(() => dumpJson(asWritten(untainted(value)), { ensureAscii: false }));
  return shortened(plain ?? pyRepr(value));
}

function usedValue({ name, host, worth }: UsedVariable): string {
  return shortened(statement(host === undefined ? name : `hostvars['${host}'].${name}`, worth));
}

function shortened(text: string): string {
  return text.length > LONGEST_ASIDE ? `${text.slice(0, LONGEST_ASIDE)}...` : text;
}

function aligned(rows: readonly string[][]): string[] {
  const widths = rows[0]?.map((_cell, column) => Math.max(...rows.map((row) => row[column]!.length))) ?? [];
  return rows.map((row) => `  ${row.map((cell, column) => cell.padEnd(widths[column]!)).join('  ')}`.trimEnd());
}
