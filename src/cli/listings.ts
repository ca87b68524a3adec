// --syntax-check, --list-hosts, --list-tasks and --list-tags.
import type { Play, Playbook, Step, Task } from '../playbook/model';
import { hostPatterns, playHosts, serialBatches } from '../project/play-hosts';
import type { Project } from '../project/project';
import { type Slice, hostsInSlice } from '../project/slice';
import { isChosen, playName, tagsOf, taskName } from '../project/task-names';
import { pyRepr, pyStr } from '../python/repr';
import { templarFor } from '../variables/precedence';
import { viewOfPlay } from '../variables/view';
import { createScreen } from './terminal';

interface ListingFlags {
  readonly listHosts?: boolean;
  readonly listTasks?: boolean;
  readonly listTags?: boolean;
  readonly slice?: Omit<Slice, 'force'>;
}

const tagList = (tags: Iterable<string>): string => `[${[...new Set(tags)].sort().join(', ')}]`;

export function printListings(project: Project, playbooks: readonly Playbook[], flags: ListingFlags): void {
  const screen = createScreen(project.config);
  for (const { name, plays } of playbooks) {
    screen.line(`\nplaybook: ${name}`);
    if (!(flags.listHosts ?? flags.listTasks ?? flags.listTags)) continue;
    for (const [index, play] of plays.entries()) {
      screen.line(playLines(project, play, index + 1, flags).join('\n'));
    }
  }
}

function playLines(project: Project, play: Play, number: number, flags: ListingFlags): string[] {
  const view = viewOfPlay(project.variables, play);
  const templar = templarFor(view, play.scope);
  const patterns = hostPatterns(play, templar);
  const playTags = [...new Set(play.scope.tags.map(pyStr))].join(',');
  const lines = ['', `  play #${number} (${patterns.join(',')}): ${playName(play, templar)}\tTAGS: [${playTags}]`];
  if (flags.listHosts) {
    const chosen = hostsInSlice(playHosts(project, play, templar), flags.slice, project.inventory);
    const hosts = serialBatches(play, templar, chosen).flat();
    lines.push(
      `    pattern: ${pyRepr(patterns)}`,
      `    hosts (${hosts.length}):`,
      ...hosts.map((host) => `      ${host}`),
    );
  }
  const tasks = listedTasks(play.sections.flat()).filter((task) => isChosen(view, task));
  if (flags.listTasks) {
    lines.push('    tasks:', ...tasks.map((task) => `      ${listedName(task)}\tTAGS: ${tagList(tagsOf(view, task))}`));
  }
  if (flags.listTags) {
    const narrowed = project.tags.only.join() !== 'all' || project.tags.skip.length > 0;
    const tags = narrowed ? tasks.flatMap((task) => tagsOf(view, task)) : tagsOfPlay(project, play);
    lines.push(`      TASK TAGS: ${tagList(tags)}`);
  }
  return lines;
}

export function tagsOfPlay(project: Project, play: Play): string[] {
  const view = viewOfPlay(project.variables, play);
  return listedTasks(play.sections.flat()).flatMap((task) => tagsOf(view, task));
}

/** As in Ansible, rescue and always sections are not listed. */
function listedTasks(steps: readonly Step[]): Task[] {
  return steps.flatMap((step) => (step.kind === 'task' ? [step] : listedTasks(step.body)));
}

function listedName(task: Task): string {
  return task.name === undefined ? pyStr(task.action) : taskName(task);
}
