import type { Command } from 'commander';
import { mergeReports } from '../report/merge';
import { printRecap } from '../report/recap';
import { parseReport } from '../report/run-report';
import { readBytes } from '../sources/files';
import type { RunFlags } from './flags';
import { openReportFiles } from './report-files';
import { createScreen } from './terminal';

const EXAMPLES = `
Examples:
  tsible report merge slice-*.json
  tsible report merge slice-*.json --report whole.json --junit whole.xml`;

export function define(command: Command): void {
  command
    .addHelpText('after', EXAMPLES)
    .command('merge <report...>')
    .description("join the reports of a run's slices into one recap and exit code")
    .option('--report <file>', 'write the joined report')
    .option('--junit <file>', 'write the joined run as JUnit XML')
    .addHelpText('after', EXAMPLES)
    .action(merge);
}

function merge(files: string[], flags: Pick<RunFlags, 'report' | 'junit'>): void {
  const merged = mergeReports(
    files.map((file) =>
      parseReport(
        readBytes(file)
          .toString()
          .replace(/^\ufeff/, ''),
        file,
      ),
    ),
  );
  const screen = createScreen();
  printRecap(
    screen,
    Object.entries(merged.stats).sort(([left], [right]) => (left < right ? -1 : 1)),
  );
  if (merged.error !== undefined) screen.errorLine(`ERROR! ${merged.error}`, 'failed');
  for (const file of openReportFiles(flags)) file.write(merged);
  process.exitCode = merged.exitCode;
}
