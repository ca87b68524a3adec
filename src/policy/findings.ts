// What a scan reports, and how a finding is ordered and worded.
import type { Place } from '../errors/error';
import { shownPath } from '../errors/shown-path';

export type Level = 'error' | 'warning';

/** Codes are interface: one is never given to another check. docs/policies.md lists them. */
export const CHECKS = {
  E101: 'The file is not valid YAML, or not shaped as Ansible needs',
  E201: 'The module has no such option',
  E202: 'Options exclude each other',
  W203: 'An option is given under two of its names',
  W204: 'A mode is a decimal number',
  W205: 'The module has no such option, though Ansible passes over it',
  E206: 'A value is not one of the choices of its option',
  E301: 'A pattern or replacement does not compile',
  E302: 'A group reference runs into a digit',
  W303: 'A group reference may run into a digit that a template gives',
  E304: 'A backslash is taken as an escape before the pattern sees it',
  W401: 'A line holds a line break',
  W402: 'Every item of a looped blockinfile has the same marker',
  W403: 'A marker has no {mark}',
  E501: 'No handler answers a notify',
  E2303: 'A policy is violated',
} as const;

export type Code = keyof typeof CHECKS;

export interface Finding {
  readonly code: Code;
  readonly message: string;
  /** Absent when a policy's result is about nothing in particular. */
  readonly place?: Place;
  readonly fix?: string;
  /** Of a policy's result. */
  readonly policy?: {
    readonly rule: string;
    readonly checkType: string;
    readonly subcode?: string;
    readonly place: Place;
  };
}

export function levelOf(code: Code): Level {
  return code.startsWith('E') ? 'error' : 'warning';
}

export function shownPlace({ file, line, column }: Place): string {
  return `${shownPath(file)}:${line}:${column}`;
}

export function sentence(text: string): string {
  const trimmed = text.trim();
  return /[.!?]$/.test(trimmed) ? trimmed : `${trimmed}.`;
}

/** One line, so that text from a file cannot pass for another finding. */
export function findingLine({ place, code, message }: Finding): string {
  const line = `${place ? `${shownPlace(place)}: ` : ''}${levelOf(code).toUpperCase()}: [${code}] ${message}`;
  return oneLine(line);
}

export function oneLine(text: string): string {
  return text.replaceAll('\n', '\\n').replaceAll('\r', '\\r');
}

/** By file and line, each once, with those that have no place last. */
export function inOrder(findings: readonly Finding[]): Finding[] {
  const distinct = new Map(findings.map((finding) => [`${findingLine(finding)} ${finding.policy?.subcode}`, finding]));
  return [...distinct.values()].sort(({ place: left }, { place: right }) => {
    if (!left || !right) return Number(!left) - Number(!right);
    if (left.file !== right.file) return left.file < right.file ? -1 : 1;
    return left.line - right.line || left.column - right.column;
  });
}
