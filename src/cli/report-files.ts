// The files of `--report`, `--junit` and `--html`.
import { closeSync, fchmodSync, fstatSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { TsibleError, messageOf } from '../errors/error';
import { type PageAssets, writePage } from '../report/html/page';
import { writeJson } from '../report/json-writer';
import { junitXml } from '../report/junit';
import type { RunReport } from '../report/run-report';
import type { RunFlags } from './flags';

const PRIVATE = 0o600;
const FOR_OTHERS = 0o077;

export interface ReportFile {
  write(report: RunReport): void;
}

export type ReportFlags = Pick<RunFlags, 'report' | 'junit' | 'html'>;

type Format = (report: RunReport, write: (text: string) => void) => void;

/** Opened before the run, so that a path that cannot be written is found while nothing has been changed. */
export function openReportFiles({ report, junit, html }: ReportFlags): ReportFile[] {
  return [
    ...(report === undefined ? [] : [reportFile(report, (whole, write) => writeJson(whole, write, 2))]),
    ...(junit === undefined ? [] : [reportFile(junit, (whole, write) => write(junitXml(whole)))]),
    ...(html === undefined ? [] : [reportFile(html, (whole, write) => writePage(whole, pageAssets(), write))]),
  ];
}

/** The build puts them beside the command. */
function pageAssets(): PageAssets {
  const read = (name: string): string => readFileSync(join(__dirname, name), 'utf8');
  return { script: read('report-page.js'), style: read('report-page.css') };
}

function reportFile(path: string, format: Format): ReportFile {
  withPrivateFile(path, 'a', () => undefined);
  return {
    write: (report) => withPrivateFile(path, 'w', (file) => format(report, (text) => writeFileSync(file, text))),
  };
}

/** Results and diffs may hold secrets, so a file that is already there is closed to others too. */
function withPrivateFile(path: string, flags: string, use: (descriptor: number) => void): void {
  try {
    const descriptor = openSync(path, flags, PRIVATE);
    try {
      const stats = fstatSync(descriptor);
      if (stats.isFile() && stats.mode & FOR_OTHERS) fchmodSync(descriptor, PRIVATE);
      use(descriptor);
    } finally {
      closeSync(descriptor);
    }
  } catch (error) {
    throw new TsibleError(`could not write the report ${path}: ${messageOf(error)}`, { code: 'output' });
  }
}
