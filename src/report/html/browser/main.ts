// The script of the page that `--html` writes. It runs in the browser.
import type { PageData, Verdict } from '../page-data';
import { MARKS, aside, badge, counted, element } from './elements';
import { type Filter, filteredTasks } from './filter';
import { Grid } from './grid';
import { fileSection, groupsOf, noteSection, outcomeSection } from './lists';
import { timeline } from './timeline';

const data = JSON.parse(document.getElementById('data')!.textContent) as PageData;
const allGroups = groupsOf(data.tasks, data.hosts);
const VERDICTS = Object.keys(MARKS) as Verdict[];

const search = element('input', { type: 'search', 'aria-label': 'Search', placeholder: 'Search (press /)' });
const hostSearch = element('input', { type: 'search', 'aria-label': 'Host', placeholder: 'Host' });
const boxes = new Map(VERDICTS.map((verdict) => [verdict, element('input', { type: 'checkbox', checked: '' })]));
const status = element('span', { role: 'status', class: 'aside' });
const main = element('main');

function headline(): string {
  const hostsThat = (verdict: Verdict): number =>
    new Set(allGroups.filter(({ outcome }) => outcome.verdict === verdict).flatMap(({ hosts }) => hosts)).size;
  const changed = data.title === 'Run' ? 'changed' : 'would change';
  const counts = {
    failed: hostsThat('failed'),
    unreachable: hostsThat('unreachable'),
    [changed]: hostsThat('changed'),
  };
  const parts = Object.entries(counts)
    .filter(([words, count]) => count > 0 || words === changed)
    .map(([words, count]) => `${count.toLocaleString('en')} ${words}`);
  return `${data.title} on ${counted(data.hosts.length, 'host')}: ${parts.join(', ')}`;
}

function controls(): HTMLElement {
  const labels = [...boxes].flatMap(([verdict, box]) => {
    const groups = allGroups.filter(({ outcome }) => outcome.verdict === verdict);
    const count = groups.reduce((sum, { hosts }) => sum + hosts.length, 0);
    return count > 0 ? element('label', {}, box, badge(verdict, `${verdict} ${count.toLocaleString('en')}`)) : [];
  });
  const bar = element('div', { role: 'search' }, search, hostSearch, ...labels, status);
  bar.addEventListener('input', draw);
  return bar;
}

function draw(): void {
  const filter: Filter = {
    text: search.value.toLowerCase(),
    host: hostSearch.value.trim().toLowerCase(),
    verdicts: new Set(VERDICTS.filter((verdict) => boxes.get(verdict)!.checked)),
  };
  const tasks = filteredTasks(data, filter);
  const groups = groupsOf(tasks, data.hosts);
  const results = tasks.reduce((sum, { cells }) => sum + cells.length, 0);
  status.textContent = `${counted(results, 'result')} of ${counted(tasks.length, 'task')}`;
  main.replaceChildren(
    ...noteSection('Errors', data.errors),
    ...outcomeSection('What failed', groups, ['failed', 'unreachable']),
    ...(data.files ? fileSection(data.files, filter) : []),
    ...outcomeSection(data.title === 'Run' ? 'What changed' : 'What would change', groups, ['changed']),
    ...outcomeSection('What may pass or fail', groups, ['unknown']),
    ...noteSection('What is uncertain', data.uncertain, filter.text),
    ...outcomeSection('Failures that were ignored or rescued', groups, ['ignored', 'rescued']),
    ...noteSection('Warnings', data.warnings, filter.text),
    ...(tasks.length > 0 ? [new Grid(tasks, data.hosts).section, timeline(tasks, data)] : [aside('No results.')]),
  );
}

document.title = headline();
document.body.append(element('header', {}, element('h1', {}, document.title), aside(data.about)), controls(), main);
document.addEventListener('keydown', (event) => {
  if (event.key !== '/' || event.target instanceof HTMLInputElement) return;
  event.preventDefault();
  search.focus();
});
draw();
