import { formatPlace } from '../errors/error';
import { dumpJson } from '../python/json';
import type { HostStats, Recap, Uncertainty } from '../runner/events';
import { foldHosts } from './host-ranges';
import type { Screen } from './screen';
import type { Colour } from './style';

const COLUMNS: readonly (readonly [keyof HostStats, Colour])[] = [
  ['ok', 'ok'],
  ['changed', 'changed'],
  ['unreachable', 'unreachable'],
  ['failed', 'failed'],
  ['skipped', 'skipped'],
  ['rescued', 'ok'],
  ['ignored', 'warning'],
];

export function printRecap(screen: Screen, stats: Iterable<readonly [string, HostStats]>): void {
  screen.banner('PLAY RECAP');
  const { style } = screen;
  for (const [host, counts] of stats) {
    const cells = COLUMNS.map(([name, colour]) =>
      style.paint(counts[name] > 0 ? colour : undefined, `${name}=${String(counts[name]).padEnd(4)}`),
    );
    screen.painted(
      `${style.paint(hostColour(counts), host)}${' '.repeat(Math.max(0, 26 - host.length))} : ${cells.join(' ')}`,
    );
  }
  screen.line('');
}

function hostColour({ failed, unreachable, changed }: HostStats): Colour {
  if (failed > 0 || unreachable > 0) return 'failed';
  return changed > 0 ? 'changed' : 'ok';
}

export function printCustomStats(screen: Screen, { customStats }: Recap): void {
  if (customStats.size === 0) return;
  screen.banner('CUSTOM STATS:');
  for (const [owner, stats] of customStats) {
    screen.line(`\t${owner === '_run' ? 'RUN' : owner}: ${dumpJson(stats, { sortKeys: true })}`);
  }
  screen.line('');
}

/** In the order in which they are told. */
const CAUSES: Readonly<Record<Uncertainty['cause'], string>> = {
  'not-rehearsed': 'not rehearsed',
  unknown: 'may pass or fail',
  'left-out': 'left out, as commands are',
  unseen: 'may change more than was foreseen',
  assumed: 'assumed that a file, an account or the like will be there',
  unchecked: 'checked only in part',
};
const MOST_NAMED = 3;
const LONGEST_WHOLE_LIST = 5;

/** A line for each cause. `-v`, or a short list, gives a line for each task instead. */
export function printUncertainty(screen: Screen, { uncertain, rehearsal }: Recap, verbosity = 0): void {
  if (uncertain.length === 0) return;
  const say = (text: string): void => screen.errorLine(text, 'warning');
  say(
    rehearsal
      ? '[WARNING]: The rehearsal could not show everything:'
      : '[WARNING]: This forecast is uncertain, because the dry run could not foresee:',
  );
  if (verbosity > 0 || uncertain.length <= LONGEST_WHOLE_LIST) {
    for (const { task, reason, hosts } of uncertain)
      say(`  ${formatPlace(task.place)}: [${task.name}] on ${foldHosts(hosts)}: ${reason}`);
    return;
  }
  for (const [cause, words] of Object.entries(CAUSES)) {
    const tasks = new Map(uncertain.filter((one) => one.cause === cause).map(({ task }) => [task.id, task]));
    const named = [...tasks.values()].slice(0, MOST_NAMED).map(({ name }) => `[${name}]`);
    const more = tasks.size > MOST_NAMED ? ` and ${tasks.size - MOST_NAMED} more` : '';
    if (tasks.size > 0)
      say(`  ${tasks.size} ${tasks.size === 1 ? 'task' : 'tasks'} ${words}: ${named.join(', ')}${more}`);
  }
  say('  -v and --report name each task with its reason.');
}
