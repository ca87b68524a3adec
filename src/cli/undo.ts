import type { Command } from 'commander';
import { ExitCode } from '../errors/error';
import type { Notice } from '../journal/format';
import { type UndoOutcome, readJournal, undoJournal } from '../journal/undo';
import type { Play } from '../playbook/model';
import { dictOf } from '../python/values';
import { type DisplayOptions, printDiffs } from '../report/results';
import type { Screen } from '../report/screen';
import type { Colour } from '../report/style';
import { Machines } from '../runner/machines';
import { runPlaybooks } from '../runner/run';
import { playbookLayout } from './callbacks';
import { type ConnectionFlags, type ProjectFlags, addConnectionFlags, addProjectFlags } from './flags';
import { whileInterruptible } from './interrupt';
import { displayOptions } from './output';
import { isInteractive, prompt } from './prompt';
import { configure, openProject, readPasswords, warningsOnly } from './setup';
import { createScreen } from './terminal';
import { noticesFor, noticesOfPlay, playbooksOfNotices, printNotices } from './undo-handlers';
import { hostsOfJournal } from './undo-hosts';

interface UndoFlags extends ProjectFlags, ConnectionFlags {
  check?: boolean;
  diff?: boolean;
  force?: boolean;
  handlers?: boolean;
}

type Status = UndoOutcome['status'];

const COLOURS: Readonly<Record<Status, Colour>> = {
  restored: 'changed',
  'partly-undone': 'warning',
  unchanged: 'ok',
  conflict: 'failed',
  failed: 'failed',
  'cannot-undo': 'warning',
};

const EXAMPLES = `
Examples:
  tsible run site.yml -i hosts --journal run.journal
  tsible undo run.journal -i hosts --check --diff
  tsible undo run.journal -i hosts --limit web01`;

export function define(command: Command): void {
  command
    .argument('<journal>', 'the file that --journal wrote')
    .option('-C, --check', 'change nothing; show what would be put back')
    .option('-D, --diff', 'show what changes in each file')
    .option('--force', 'also put back what has changed since the run, or is in doubt')
    .option('--handlers', 'then run the handlers that the undone tasks had notified');
  addProjectFlags(command);
  addConnectionFlags(command);
  command.addHelpText('after', EXAMPLES).action(undo);
}

async function undo(path: string, flags: UndoFlags): Promise<void> {
  const config = configure(flags);
  const journal = await readJournal(path);
  const project = await openProject(flags, config, warningsOnly);
  if (flags.limit) project.checkLimit();
  const playbooks = flags.handlers ? playbooksOfNotices(project, journal.notices) : [];
  const passwords = await readPasswords(flags, config);
  const mode = flags.check ? 'predict' : 'off';
  const machines = new Machines(mode, undefined, { ask: isInteractive() ? prompt : undefined, warn: project.warn });
  const screen = createScreen(config);
  const display = displayOptions(config);
  const counts: Record<Status, number> = {
    restored: 0,
    unchanged: 0,
    conflict: 0,
    failed: 0,
    'cannot-undo': 0,
    'partly-undone': 0,
  };
  const seen: UndoOutcome[] = [];
  try {
    const outcomes = undoJournal(journal, {
      ...hostsOfJournal(journal, { project, machines, passwords, flags }),
      force: flags.force,
      diff: config.get('DIFF_ALWAYS'),
      forks: config.get('DEFAULT_FORKS'),
    });
    screen.banner(`UNDO [${path}]${flags.check ? ' [CHECK MODE]' : ''}`);
    for await (const outcome of outcomes) {
      counts[outcome.status]++;
      seen.push({ ...outcome, diff: undefined });
      printOutcome(screen, outcome, display);
    }
  } finally {
    await machines.close();
  }
  const notices = noticesFor(journal, seen, flags.handlers ?? false);
  printNotices(screen, notices);
  screen.banner('UNDO RECAP');
  const shown = Object.entries(counts).filter(([status, count]) => status !== 'partly-undone' || count > 0);
  const totals = shown.map(([status, count]) => `${status}=${count}`);
  screen.line(totals.join('  '));
  if (counts.conflict > 0 && !flags.force)
    screen.line('--force also puts back what has changed since the run, or is in doubt.');
  process.exitCode = counts.conflict + counts.failed > 0 ? ExitCode.hostsFailed : ExitCode.ok;
  if (notices.length === 0) return;
  if (!flags.handlers)
    return screen.line('Services may still run the undone settings. --handlers runs the handlers that are due.');

  const onlyHandlers = (play: Play): Notice[] => noticesOfPlay(notices, play);
  const due = playbooks.map((playbook) => ({
    ...playbook,
    plays: playbook.plays.filter((play) => onlyHandlers(play).length > 0),
  }));
  const options = { ...passwords, check: mode, onlyHandlers, listener: playbookLayout(screen, display) } as const;
  const { exitCode } = await whileInterruptible((signal) => runPlaybooks(project, due, { ...options, signal }));
  process.exitCode ||= exitCode;
}

function printOutcome(screen: Screen, outcome: UndoOutcome, display: DisplayOptions): void {
  const { hostName = 'controller', path, status, message, diff = [] } = outcome;
  if (status === 'unchanged' && display.verbosity === 0) return;
  const diffs = diff.map((each) => dictOf({ ...each }));
  printDiffs(screen, diffs, display);
  const subject = path === undefined ? '' : `${/\p{Cc}/u.test(path) ? JSON.stringify(path) : path}: `;
  screen.line(`${status.replace('-', ' ')}: [${hostName}] ${subject}${message}`, COLOURS[status]);
}
