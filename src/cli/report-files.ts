// The files of `--report` and `--junit`.
import { closeSync, fchmodSync, fstatSync, openSync, writeFileSync } from 'node:fs';
import { TsibleError, messageOf } from '../errors/error';
import { writeJson } from '../report/json-writer';
import { junitXml } from '../report/junit';
import type { RunReport } from '../report/run-report';
import type { RunFlags } from './flags';

const PRIVATE = 0o600;
const FOR_OTHERS = 0o077;

export interface ReportFile {
  write(report: RunReport): void;
}

type Format = (report: RunReport, write: (text: string) => void) => void;

/** Opened before the run, so that a path that cannot be written is found while nothing has been changed. */
export function openReportFiles({ report, junit }: Pick<RunFlags, 'report' | 'junit'>): ReportFile[] {
  return [
    ...(report === undefined ? [] : [reportFile(report, (whole, write) => writeJson(whole, write, 2))]),
    ...(junit === undefined ? [] : [reportFile(junit, (whole, write) => write(junitXml(whole)))]),
  ];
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
