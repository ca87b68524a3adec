// A report as one page that needs no other file. The report's text reaches it only as JSON, and never as markup.
import { createHash } from 'node:crypto';
import { foldHosts } from '../host-ranges';
import { writeJson } from '../json-writer';
import type { RunReport } from '../run-report';
import type { PageData, PageFile, PageNote } from './page-data';
import { pageTasks } from './page-tasks';

/** What the build makes of the folder `browser`. */
export interface PageAssets {
  readonly script: string;
  readonly style: string;
}

export function writePage(report: RunReport, { script, style }: PageAssets, write: (text: string) => void): void {
  const data = pageData(report);
  const policy = `default-src 'none'; img-src data:; script-src ${allowed(script)}; style-src ${allowed(style)}`;
  write(`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>tsible report</title>
<style>${style}</style>
</head>
<body>
<noscript>This report needs JavaScript. If a CI server blocks it, download the file and open it.</noscript>
<script type="application/json" id="data">`);
  writeJson(data, (text) => write(text.replaceAll('<', '\\u003c')));
  write(`</script>\n<script>${script}</script>\n</body>\n</html>\n`);
}

function allowed(content: string): string {
  return `'sha256-${createHash('sha256').update(content).digest('base64')}'`;
}

function pageData(report: RunReport): PageData {
  const { startedAt, seconds, exitCode, slice, rehearsal } = report;
  const results = report.plays.flatMap((play) => play.tasks).flatMap((task) => task.results);
  const names = new Set([...Object.keys(report.stats), ...results.map(({ host }) => host)]);
  const hosts = [...names].sort(new Intl.Collator('en', { numeric: true }).compare);
  const ofSlice = slice ? ` This is slice ${slice.index} of ${slice.count}.` : '';
  return {
    title: titleOf(report),
    about: `Started at ${startedAt}, took ${seconds.toFixed(1)} s and ended with exit code ${exitCode}.${ofSlice}`,
    seconds,
    errors: errorsOf(report),
    hosts,
    tasks: pageTasks(report, hosts),
    hasStartTimes: results.every((entry) => entry.startedAfter !== undefined),
    uncertain: report.uncertain.map(({ task, reason, cause, hosts: affected }) => ({
      title: `${task.name} on ${foldHosts(affected)}`,
      text: cause === undefined ? reason : `${cause.replaceAll('-', ' ')}: ${reason}`,
    })),
    warnings: report.warnings.map(({ message, place }) => ({
      title: place ? `${place.file}:${place.line}` : '',
      text: message,
    })),
    files: rehearsal && rehearsedFiles(rehearsal),
  };
}

function titleOf({ rehearsal, check }: RunReport): string {
  if (rehearsal) return 'Rehearsal';
  return check ? 'Dry run' : 'Run';
}

function errorsOf({ error, rehearsal = [] }: RunReport): PageNote[] {
  const unread = rehearsal.flatMap((machine) =>
    machine.error === undefined
      ? []
      : { title: `What changed on ${foldHosts(machine.hosts)} could not be read`, text: machine.error },
  );
  return error === undefined ? unread : [{ title: 'The run ended early', text: error }, ...unread];
}

/** A change that several machines share is listed once. */
function rehearsedFiles(machines: NonNullable<RunReport['rehearsal']>): PageFile[] {
  const alike = new Map<string, PageFile>();
  for (const { hosts, files } of machines) {
    for (const { path, change, type, details, folded, withheld, diff = '' } of files) {
      const notes = [type, ...details, folded, withheld && `no diff: ${withheld}`].filter(Boolean).join(', ');
      const key = [path, change, notes, diff].join('\0');
      if (!alike.has(key)) alike.set(key, { hosts: [], path, change, notes, diff, isNoise: folded !== undefined });
      alike.get(key)!.hosts.push(...hosts);
    }
  }
  return [...alike.values()].sort((left, right) => left.path.localeCompare(right.path, 'en'));
}
