import { realpathSync } from 'node:fs';
import type { Command } from 'commander';
import { TsibleError } from '../errors/error';
import { mergeReports } from '../report/merge';
import { printRecap } from '../report/recap';
import { type RunReport, parseReport } from '../report/run-report';
import { exists, readBytes } from '../sources/files';
import { type ReportFlags, openReportFiles } from './report-files';
import { createScreen } from './terminal';

const EXAMPLES = `
Examples:
  tsible report merge slice-*.json
  tsible report merge slice-*.json --report whole.json --junit whole.xml
  tsible report html run.json`;

export function define(command: Command): void {
  command
    .addHelpText('after', EXAMPLES)
    .command('merge <report...>')
    .description("join the reports of a run's slices into one recap and exit code")
    .option('--report <file>', 'write the joined report')
    .option('--junit <file>', 'write the joined run as JUnit XML')
    .option('--html <file>', 'write the joined run as one web page')
    .addHelpText('after', EXAMPLES)
    .action(merge);
  command
    .command('html <report>')
    .description('turn a report into one web page')
    .option('--html <file>', "where to write it (default: the report's name, ending in .html)")
    .addHelpText('after', EXAMPLES)
    .action(writeHtml);
}

function readReport(file: string): RunReport {
  return parseReport(
    readBytes(file)
      .toString()
      .replace(/^\ufeff/, ''),
    file,
  );
}

function writeHtml(file: string, { html = `${file.replace(/\.json$/, '')}.html` }: ReportFlags): void {
  const report = readReport(file);
  if (exists(html) && realpathSync(html) === realpathSync(file))
    throw new TsibleError(`the page would replace the report ${file}`, { code: 'output' });
  for (const page of openReportFiles({ html })) page.write(report);
  if (!html.startsWith('/dev/')) createScreen().line(`Wrote ${html}`);
}

function merge(files: string[], flags: ReportFlags): void {
  const merged = mergeReports(files.map(readReport));
  const screen = createScreen();
  printRecap(
    screen,
    Object.entries(merged.stats).sort(([left], [right]) => (left < right ? -1 : 1)),
  );
  if (merged.error !== undefined) screen.errorLine(`ERROR! ${merged.error}`, 'failed');
  for (const file of openReportFiles(flags)) file.write(merged);
  process.exitCode = merged.exitCode;
}
