// The page's building blocks. Text becomes a text node here, and nothing is ever parsed as markup.
import { visible } from '../../style';
import type { Verdict } from '../page-data';

const ITEMS_AT_ONCE = 30;
const LINES_AT_ONCE = 200;

/** The worst first. The marks tell them apart without colour. */
export const MARKS: Readonly<Record<Verdict, string>> = {
  failed: '\u2715',
  unreachable: '!',
  changed: '~',
  unknown: '?',
  ignored: 'i',
  rescued: 'r',
  ok: '\u2713',
  skipped: '\u2013',
};

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string | number> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, visible(String(value)));
  made.append(...children.map((child) => (typeof child === 'string' ? visible(child) : child)));
  return made;
}

export function section(title: string, ...children: (Node | string)[]): HTMLElement {
  return element('section', { 'aria-label': title }, element('h2', {}, title), ...children);
}

export function badge(verdict: Verdict, text: string = verdict): HTMLElement {
  return element('span', { class: `badge ${verdict}` }, `${MARKS[verdict]} ${text}`);
}

export function aside(text: string): HTMLElement {
  return element('p', { class: 'aside' }, text);
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

/** Draws the first items, and more on request, so that a long list costs nothing until it is read. */
export function paged<Item>(
  items: readonly Item[],
  draw: (item: Item) => HTMLElement,
  step = ITEMS_AT_ONCE,
): HTMLElement {
  const more = element('button', { type: 'button' });
  const list = element('div', {}, more);
  let shown = 0;
  const showMore = (): HTMLElement[] => {
    const drawn = items.slice(shown, shown + step).map(draw);
    shown += drawn.length;
    more.before(...drawn);
    more.textContent = `Show more (${items.length - shown} left)`;
    if (shown === items.length) more.remove();
    return drawn;
  };
  more.addEventListener('click', () => {
    const first = showMore()[0]!;
    first.tabIndex = -1;
    first.focus();
  });
  showMore();
  return list;
}

/** Nothing for an empty text. */
export function textBlock(text: string): HTMLElement[] {
  return text === '' ? [] : [element('pre', {}, text)];
}

export function diffBlock(diff: string): HTMLElement[] {
  if (diff === '') return [];
  const draw = (line: string): HTMLElement =>
    element('div', { class: kindOfLine(line) }, line.replace(/\r$/, '\\r') || ' ');
  const block = paged(diff.replace(/\n+$/, '').split('\n'), draw, LINES_AT_ONCE);
  block.className = 'diff';
  return [block];
}

function kindOfLine(line: string): string {
  if (/^(--- before|\+\+\+ after|@@)/.test(line)) return 'aside';
  if (line.startsWith('+')) return 'added';
  return line.startsWith('-') ? 'removed' : '';
}
