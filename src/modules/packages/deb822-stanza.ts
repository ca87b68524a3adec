// The text of an apt source in the deb822 format.
import { ModuleFailure } from '../module';

export type FieldValue = string | number | boolean | readonly string[] | undefined;

const ODD_FIELD_NAMES: Readonly<Record<string, string>> = { name: 'X-Repolib-Name', uris: 'URIs' };

export function fileNameFor(name: string): string {
  return name
    .toLowerCase()
    .replace(/[_\s]+/g, '-')
    .replace(/[^a-z\d-]/g, '');
}

/** Takes values by the name of their option, and writes them in that name's order, as Ansible does. */
export function formatStanza(values: Readonly<Record<string, FieldValue>>): string {
  return Object.keys(values)
    .sort()
    .map((option) => formatField(option, values[option]))
    .join('');
}

function formatField(option: string, value: FieldValue): string {
  if (value === undefined) return '';
  const name =
    ODD_FIELD_NAMES[option] ?? option.replaceAll('_', '-').replace(/\b[a-z]/g, (first) => first.toUpperCase());
  const text = textOf(value);
  if (option === 'signed_by' && text.trim().includes('\n')) {
    const lines = text.trim().split('\n');
    return `${name}:\n${lines.map((line) => `    ${line.trim() || '.'}\n`).join('')}`;
  }
  const line = option === 'signed_by' ? text.trim() : text;
  if (/\n(?![ \t]+\S)/.test(line)) {
    throw new ModuleFailure(`${option} holds a line break, which would end the field`).withCode('option-value');
  }
  return line === '' ? `${name}:\n` : `${name}: ${line}\n`;
}

function textOf(value: NonNullable<FieldValue>): string {
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  return typeof value === 'object' ? value.join(' ') : String(value);
}
