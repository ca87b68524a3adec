// Writes docs/reference/ from the built command's declarations. With --check, it only fails if that is stale.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync } from 'esbuild';

const FOLDER = 'docs/reference';
const NOTICE = '<!-- Written by `npm run reference`. Change the declarations, not this file. -->';

const tsible = (...args) =>
  execFileSync(process.execPath, [join(process.env.TSIBLE_DIST ?? 'dist', 'tsible.js'), ...args], { encoding: 'utf8' });
const cell = (text) => text.replace(/[\\|<*_`[]/g, '\\$&');
const table = (...rows) =>
  [rows[0], rows[0].map(() => '---'), ...rows.slice(1)].map((row) => `| ${row.join(' | ')} |`).join('\n');

function moduleSection({ name, fullName, aliases, summary, options }) {
  const names = [fullName, ...aliases].map((each) => `\`${each}\``).join(', ');
  const rows = options.map((option) => [`\`${option.name}\``, cell(option.traits.join('; ')), cell(option.summary)]);
  const details = rows.length > 0 ? [table(['Option', 'Type', 'Meaning'], ...rows)] : [];
  return [`## ${name}`, `${cell(summary)} Names: ${names}.`, ...details];
}

function pluginTable(entries) {
  const rows = entries.map(({ name, fullName, parameters, summary }) => [
    `\`${fullName.startsWith('ansible.builtin.') ? name : fullName}\``,
    cell(parameters.join(', ')),
    cell(summary),
  ]);
  return table(['Name', 'Parameters (? is optional)', 'Meaning'], ...rows);
}

/** The help of a command, then that of each command below it. */
function commandSections(path) {
  const help = tsible(...path, '--help');
  const listed = /^Commands:\n((?: .*\n)+)/m.exec(help)?.[1] ?? '';
  const below = [...listed.matchAll(/^ {2}([a-z][\w-]*)/gm)].map(([, name]) => name).filter((name) => name !== 'help');
  const own = [`## ${['tsible', ...path].join(' ')}`, `\`\`\`text\n${help}\`\`\``];
  return [...own, ...below.flatMap((name) => commandSections([...path, name]))];
}

async function errorBlocks() {
  const { code } = transformSync(readFileSync('src/errors/codes.ts', 'utf8'), { loader: 'ts' });
  const { ERROR_CODES } = await import(`data:text/javascript,${encodeURIComponent(code)}`);
  const rows = Object.entries(ERROR_CODES).map(([name, meaning]) => [`\`${name}\``, meaning]);
  const about =
    'JSON output, reports and the library give each failure a `code`. A code keeps its meaning in every later release. ' +
    'A request that a host refuses has the name of its errno, such as `EACCES`.';
  return [about, table(['Code', 'Meaning'], ...rows)];
}

const entries = JSON.parse(tsible('doc', '--json'));
const ofKind = (kind) => entries.filter((entry) => entry.kind === kind);
const pages = {
  commands: ['# Commands', ...commandSections([])],
  modules: ['# Native modules', ...ofKind('module').flatMap(moduleSection)],
  filters: ['# Filters', pluginTable(ofKind('filter'))],
  tests: ['# Tests', pluginTable(ofKind('test'))],
  lookups: ['# Lookups', pluginTable(ofKind('lookup'))],
  errors: ['# Error codes', ...(await errorBlocks())],
};

mkdirSync(FOLDER, { recursive: true });
for (const [name, blocks] of Object.entries(pages)) {
  const [path, text] = [join(FOLDER, `${name}.md`), `${[NOTICE, ...blocks].join('\n\n')}\n`];
  if (existsSync(path) && readFileSync(path, 'utf8') === text) continue;
  if (process.argv.includes('--check')) {
    console.error(`${path} is stale. Run: npm run reference`);
    process.exitCode = 1;
  } else writeFileSync(path, text);
}
