import { type Command, Option } from 'commander';
import { TsibleError } from '../errors/error';
import { didYouMean } from '../errors/suggest';
import { type Entry, KINDS, type Kind, referenceEntries } from './reference';
import { processStreams } from './terminal';

interface DocFlags {
  type?: Kind;
  json?: boolean;
}

const SHORTEST_SUGGESTION = 3;
const BRIDGE_HINT = 'For a module that runs through the bridge, see ansible-doc.';

const EXAMPLES = `
Examples:
  tsible doc
  tsible doc lineinfile
  tsible doc -t lookup file`;

export function define(command: Command): void {
  command
    .argument('[name]', 'a module, filter, test or lookup; without one, all are listed')
    .addOption(new Option('-t, --type <kind>', 'only this kind').choices(KINDS))
    .option('-l, --list', 'list all, as with no name')
    .option('--json', 'print the entries as JSON')
    .addHelpText('after', EXAMPLES)
    .action(doc);
}

function doc(name: string | undefined, flags: DocFlags): void {
  const all = referenceEntries().filter((entry) => (flags.type ?? entry.kind) === entry.kind);
  const entries = name === undefined ? all : named(name, all);
  if (flags.json) processStreams.out(`${JSON.stringify(entries, undefined, 2)}\n`);
  else processStreams.out(name === undefined ? listing(entries) : entries.map(page).join('\n'));
}

function named(name: string, entries: readonly Entry[]): Entry[] {
  const short = name.replace(/^ansible\.(builtin|legacy)\./, '');
  const found = entries.filter((entry) => [entry.name, ...entry.aliases].includes(short) || entry.fullName === name);
  if (found.length > 0) return found;
  // Nearly every short name is one letter from an operator such as `gt` or `in`.
  const names = entries.map((entry) => entry.name).filter((known) => known.length >= SHORTEST_SUGGESTION);
  const suggestion = didYouMean(short, names);
  throw new TsibleError(`tsible has nothing of its own named '${name}'`, {
    code: 'usage',
    hint: suggestion ? `${suggestion} ${BRIDGE_HINT}` : BRIDGE_HINT,
  });
}

function listing(entries: readonly Entry[]): string {
  const width = Math.max(...entries.map((entry) => entry.name.length));
  const section = (kind: Kind): string[] => {
    const rows = entries.filter((entry) => entry.kind === kind);
    const lines = rows.map(({ name, aliases, summary }) => {
      const others = aliases.filter((alias) => !alias.includes('.'));
      return `  ${name.padEnd(width)}  ${summary}${others.length > 0 ? ` Also: ${others.join(', ')}.` : ''}\n`;
    });
    return rows.length > 0 ? [`${kind.toUpperCase()}S\n${lines.join('')}`] : [];
  };
  return KINDS.flatMap(section).join('\n');
}

function page(entry: Entry): string {
  const lines = [`${entry.fullName} (${entry.kind})`, `  ${entry.summary}`];
  if (entry.aliases.length > 0) lines.push(`  Also named ${entry.aliases.join(', ')}.`);
  if (entry.parameters.length > 0) lines.push(`  Parameters (? is optional): ${entry.parameters.join(', ')}`);
  for (const { name, traits, summary } of entry.options)
    lines.push('', `  ${name} (${traits.join('; ')})`, `      ${summary}`);
  if (entry.example) lines.push('', '  Example:', `    ${entry.example}`);
  return `${lines.join('\n')}\n`;
}
