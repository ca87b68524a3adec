// Findings for people, for scripts and for code scanning services.
import { isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import { version } from '../../package.json';
import type { Place } from '../errors/error';
import { shownPath } from '../errors/shown-path';
import { safeJson } from '../report/plain-events';
import type { Screen } from '../report/screen';
import { CHECKS, type Finding, type Level, findingLine, levelOf, oneLine } from './findings';

export function countOf(findings: readonly Finding[], level: Level): number {
  return findings.filter(({ code }) => levelOf(code) === level).length;
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export function printFindings(screen: Screen, findings: readonly Finding[]): void {
  for (const finding of findings) {
    screen.line(findingLine(finding), levelOf(finding.code) === 'error' ? 'failed' : 'changed');
    if (finding.fix) screen.line(`  fix: ${oneLine(finding.fix)}`);
  }
}

export function jsonReport(findings: readonly Finding[]): string {
  const results = findings.map(({ code, message, place, fix, policy }) => ({
    file: place ? shownPath(place.file) : null,
    line: place?.line ?? null,
    column: place?.column ?? null,
    level: levelOf(code),
    code,
    message,
    fix,
    rule: policy?.rule,
    check_type: policy?.checkType,
    subcode: policy?.subcode,
  }));
  return safeJson({ results, errors: countOf(findings, 'error'), warnings: countOf(findings, 'warning') }, 2);
}

export function sarifReport(findings: readonly Finding[]): string {
  const codes = [...new Set(findings.map(({ code }) => code))].sort();
  const rules = codes.map((code) => ({
    id: code,
    shortDescription: { text: CHECKS[code] },
    defaultConfiguration: { level: levelOf(code) },
  }));
  const results = findings.map(({ code, message, place, fix, policy }) => ({
    ruleId: code,
    ruleIndex: codes.indexOf(code),
    level: levelOf(code),
    message: { text: message },
    // Code scanning services drop a result that has no location, so one about nothing in particular gets its rule's.
    locations: [sarifLocation(place ?? policy!.place)],
    properties: { fix, rule: policy?.rule, subcode: policy?.subcode },
  }));
  const run = { tool: { driver: { name: 'tsible', version, rules } }, columnKind: 'utf16CodeUnits', results };
  return safeJson({ $schema: 'https://json.schemastore.org/sarif-2.1.0.json', version: '2.1.0', runs: [run] }, 2);
}

function sarifLocation({ file, line, column }: Place): object {
  const path = shownPath(file);
  const uri = isAbsolute(path) ? pathToFileURL(path).href : path.split(/[\\/]/).map(encodeURIComponent).join('/');
  return { physicalLocation: { artifactLocation: { uri }, region: { startLine: line, startColumn: column } } };
}
