// The sections that list things: outcomes, a rehearsal's files, and notes.
import { foldHosts } from '../../host-ranges';
import type { Outcome, PageFile, PageNote, PageTask, Verdict } from '../page-data';
import { aside, badge, counted, diffBlock, element, paged, section, textBlock } from './elements';
import { type Filter, holds } from './filter';

interface Group {
  readonly task: PageTask;
  readonly outcome: Outcome;
  readonly hosts: string[];
}

export function groupsOf(tasks: readonly PageTask[], hosts: readonly string[]): Group[] {
  return tasks.flatMap((task) => {
    const groups = task.outcomes.map((outcome): Group => ({ task, outcome, hosts: [] }));
    for (const [host, outcome] of task.cells) groups[outcome]!.hosts.push(hosts[host]!);
    return groups
      .filter((group) => group.hosts.length > 0)
      .sort((left, right) => right.hosts.length - left.hosts.length);
  });
}

export function outcomeSection(title: string, groups: readonly Group[], verdicts: readonly Verdict[]): HTMLElement[] {
  const chosen = groups.filter(({ outcome }) => verdicts.includes(outcome.verdict));
  const draw = ({ task, outcome, hosts }: Group): HTMLElement =>
    element(
      'article',
      {},
      element('h3', {}, badge(outcome.verdict), ' ', task.name),
      hostsLine(hosts),
      aside(`${task.play}, ${task.place}`),
      ...textBlock(outcome.message),
      ...diffBlock(outcome.diff),
    );
  return chosen.length > 0 ? [section(title, paged(chosen, draw))] : [];
}

export function fileSection(files: readonly PageFile[], filter: Filter): HTMLElement[] {
  if (!filter.verdicts.has('changed')) return [];
  const chosen = files
    .map((file) => ({ ...file, hosts: file.hosts.filter((host) => holds(filter.host, host)) }))
    .filter(
      ({ hosts, path, notes, diff }) => hosts.length > 0 && holds(filter.text, path, notes, diff, hosts.join(' ')),
    );
  const draw = ({ path, change, notes, hosts, diff }: PageFile): HTMLElement =>
    element(
      'article',
      {},
      element('h3', {}, badge('changed', change), ' ', path),
      hostsLine(hosts),
      aside(notes),
      ...diffBlock(diff),
    );
  const listed = chosen.filter(({ isNoise }) => !isNoise);
  const noise = chosen.filter(({ isNoise }) => isNoise);
  const whole = section('Files that would change', listed.length > 0 ? paged(listed, draw) : aside('None.'));
  const summary = element('summary', {}, `${counted(noise.length, 'more file')}, such as logs and packages' own`);
  if (noise.length > 0) whole.append(element('details', {}, summary, paged(noise, draw)));
  return [whole];
}

export function noteSection(heading: string, notes: readonly PageNote[], wanted = ''): HTMLElement[] {
  const chosen = notes.filter(({ title, text }) => holds(wanted, title, text));
  const draw = ({ title, text }: PageNote): HTMLElement =>
    element('article', {}, ...(title ? [element('h3', {}, title)] : []), ...textBlock(text));
  return chosen.length > 0 ? [section(heading, paged(chosen, draw))] : [];
}

function hostsLine(hosts: readonly string[]): HTMLElement {
  return element('p', { class: 'hosts' }, `${counted(hosts.length, 'host')}: ${foldHosts(hosts)}`);
}
