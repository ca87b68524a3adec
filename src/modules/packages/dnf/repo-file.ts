// The text of a .repo file. An edit replaces one section, and leaves the other lines as they are.
import { compareText } from '../../../python/compare';
import { ModuleFailure } from '../../module';

/** A value of several lines has line breaks in it. */
export type Settings = ReadonlyMap<string, string>;

export interface Section {
  readonly name: string;
  readonly settings: Map<string, string>;
  /** The index of its heading's line. */
  readonly start: number;
  /** Past its last setting. */
  end: number;
}

function linesOf(text: string): string[] {
  return text.match(/[^\n]*\n|[^\n]+/g) ?? [];
}

export function parseRepoFile(path: string, text: string): Section[] {
  const sections: Section[] = [];
  let last: { key: string; indent: number } | undefined;
  for (const [index, line] of linesOf(text).entries()) {
    const content = line.trim();
    if (content === '' || /^[#;]/.test(content)) continue;
    const fault = (cause: string): ModuleFailure => new ModuleFailure(`${path}, line ${index + 1}: ${cause}`);
    const indent = line.length - line.trimStart().length;
    const section = sections.at(-1);
    const name = /^\[(.+)\]/.exec(content)?.[1];
    if (section && last && indent > last.indent) {
      section.settings.set(last.key, `${section.settings.get(last.key)}\n${content}`);
    } else if (name !== undefined) {
      if (sections.some((other) => other.name === name)) throw fault(`the section [${name}] is there twice`);
      sections.push({ name, settings: new Map(), start: index, end: index });
      last = undefined;
    } else {
      const [, key, value = ''] = /^([^=:]+?)\s*[=:]\s*(.*)$/s.exec(content) ?? [];
      if (key === undefined) throw fault('this is neither a section nor a setting');
      if (!section) throw fault('this setting is in no section');
      last = { key: key.toLowerCase(), indent };
      section.settings.set(last.key, value);
    }
    sections.at(-1)!.end = index + 1;
  }
  return sections;
}

/** With no settings, the section is removed. The text comes back as it is when it says the same already. */
export function withSection(path: string, text: string, name: string, settings: Settings | undefined): string {
  const old = parseRepoFile(path, text).find((section) => section.name === name);
  const written = settings ? formatSection(name, settings, '\n\t') : '';
  if (summarize(old ? [old] : []) === summarize(parseRepoFile(path, written))) return text;
  if (!old) return append(text, written);
  const lines = linesOf(text);
  const end = lines[old.end]?.trim() === '' ? old.end + 1 : old.end;
  const [above, below] = [lines.slice(0, old.start).join(''), lines.slice(end).join('')];
  // Ansible moves a section that changes to the end, which would part it from a comment above it.
  return /^\s*[#;]/m.test(above) ? above + written + below : append(above + below, written);
}

function append(text: string, section: string): string {
  const lacksEnding = section !== '' && text !== '' && !text.endsWith('\n');
  return text + (lacksEnding ? '\n' : '') + section;
}

/** The sections in order and without comments, which is how Ansible's diff shows them. */
export function summarize(sections: readonly Section[]): string {
  const sorted = [...sections].sort((a, b) => compareText(a.name, b.name));
  return sorted.map(({ name, settings }) => formatSection(name, settings, '\n')).join('');
}

function formatSection(name: string, settings: Settings, lineBreak: string): string {
  const lines = [...settings.keys()]
    .sort()
    .map((key) => `${key} = ${settings.get(key)!.replaceAll('\n', lineBreak)}\n`);
  return `[${name}]\n${lines.join('')}\n`;
}
