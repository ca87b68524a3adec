// What `--compare-with` found, for a terminal.
import { formatPlace } from '../errors/error';
import type { TaskInfo } from '../runner/events';
import { foldHosts } from './host-ranges';
import type { Screen } from './screen';

export interface Difference {
  readonly task: TaskInfo;
  readonly hosts: string[];
  readonly item?: string;
  /** `status`, `file`, or `argument NAME`. */
  readonly aspect: string;
  /** Under the chosen version, and under the one that it is compared with. */
  readonly values: readonly [string, string];
}

export interface Comparison {
  readonly versions: readonly [string, string];
  readonly differences: readonly Difference[];
  /** What ended the dry run early under each version, if anything did. */
  readonly errors: readonly [string | undefined, string | undefined];
}

export function printComparison(screen: Screen, { versions, differences, errors }: Comparison): void {
  screen.banner(`COMPARING ${versions[0]} WITH ${versions[1]}`);
  let previous: string | undefined;
  for (const { task, hosts, item, aspect, values } of differences) {
    const heading = `${formatPlace(task.place)}: ${task.name}`;
    if (heading !== previous) screen.line(`\n${heading}`, 'changed');
    previous = heading;
    screen.line(`  ${aspect} on ${foldHosts(hosts)}${item === undefined ? '' : ` (item=${item})`}`);
    for (const [index, value] of values.entries()) {
      screen.line(`    ${versions[index]}: ${value.replaceAll('\n', '\n          ')}`);
    }
  }
  for (const [index, error] of errors.entries()) {
    if (error !== undefined) screen.line(`\nUnder ${versions[index]} the run ends early: ${error}`, 'failed');
  }
  const count = new Set(differences.map(({ task }) => formatPlace(task.place))).size;
  const summary = ['No task differs', '1 task differs'][count] ?? `${count} tasks differ`;
  screen.line(`\n${summary} between ${versions[0]} and ${versions[1]}.`, count === 0 ? 'ok' : 'changed');
}
