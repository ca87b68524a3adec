// Lists what Ansible documents and tsible does not declare: plugins, options, aliases, choices and flags.
// Usage: [ANSIBLE_BIN=FOLDER] npm run compare-docs [-- KIND...], where a kind is module, filter, test, lookup or flag.
import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';

const KINDS = ['module', 'filter', 'test', 'lookup', 'flag'];
const VAULT_ACTIONS = ['create', 'decrypt', 'edit', 'view', 'encrypt', 'encrypt_string', 'rekey'];
const COMMANDS = [
  { theirs: ['ansible-playbook'], ours: ['run'] },
  { theirs: ['ansible'], ours: ['adhoc'] },
  { theirs: ['ansible-inventory'], ours: ['inventory'] },
  ...VAULT_ACTIONS.map((action) => ({ theirs: ['ansible-vault', action], ours: ['vault', action] })),
];
/** Ansible documents these as options, but they stand for a plugin's input or for free-form text, or a flag among its terms. */
const NOT_OPTIONS = /^(_.*|free[-_]form|key_value|skip_missing)$/;

function outputOf(program, args) {
  return execFileSync(program, args, { encoding: 'utf8', maxBuffer: 2 ** 28, stdio: ['ignore', 'pipe', 'pipe'] });
}

const CLI = join(process.env.TSIBLE_DIST ?? 'dist', 'tsible.js');
const ansible = (program, ...args) => outputOf(join(process.env.ANSIBLE_BIN ?? '', program), args);
const tsible = (...args) => outputOf(process.execPath, [CLI, ...args]);

/** The words after a trait's opening, such as the names in `also named dest, name`. */
function listedIn({ traits = [] }, opening) {
  const trait = traits.find((text) => text.startsWith(opening));
  return trait?.slice(opening.length).split(', ');
}

function optionGaps(entry, documented) {
  const declared = [...entry.options, ...entry.parameters.map((text) => ({ name: /\w+/.exec(text)?.[0] }))];
  const namesOf = (option) => [option.name, ...(listedIn(option, 'also named ') ?? [])];
  return Object.entries(documented).flatMap(([name, { aliases = [], choices = [] }]) => {
    if (NOT_OPTIONS.test(name)) return [];
    const option = declared.find((candidate) => namesOf(candidate).includes(name));
    if (!option) return [`no option ${name}`];
    const missingAliases = aliases.filter((alias) => !declared.some((one) => namesOf(one).includes(alias)));
    const ourChoices = listedIn(option, 'one of ');
    const theirChoices = Array.isArray(choices) ? choices.map(String) : Object.keys(choices);
    const missingChoices = ourChoices ? theirChoices.filter((choice) => !ourChoices.includes(choice)) : [];
    return [
      ...missingAliases.map((alias) => `${name} has no alias ${alias}`),
      ...missingChoices.map((choice) => `${name} has no choice ${choice}`),
    ];
  });
}

function pluginGaps(kind) {
  const entries = JSON.parse(tsible('doc', '--json', '-t', kind));
  const builtIn = Object.keys(JSON.parse(ansible('ansible-doc', '-t', kind, '--json', '-l', 'ansible.builtin')));
  const ourNames = new Set(entries.flatMap(({ name, aliases }) => [name, ...aliases]));
  // A module that is not native runs through the bridge.
  const absent = kind === 'module' ? [] : builtIn.filter((name) => !ourNames.has(name.split('.').at(-1)));
  // ansible-doc refuses the tests that are named as operators.
  const askable = entries.map(({ fullName }) => fullName).filter((name) => /^[\w.]+$/.test(name));
  const manuals = JSON.parse(ansible('ansible-doc', '-t', kind, '--json', ...askable));
  return [
    ...absent.map((name) => `${kind} ${name}: missing`),
    ...entries.flatMap((entry) => {
      const documented = manuals[entry.fullName]?.doc?.options ?? {};
      return optionGaps(entry, documented).map((gap) => `${kind} ${entry.name}: ${gap}`);
    }),
  ];
}

function flagsIn(help) {
  const headings = help.split('\n').flatMap((line) => /^ {2}(-.*?)(?: {2}|$)/.exec(line)?.[1] ?? []);
  return new Set(headings.flatMap((heading) => heading.match(/(?<![\w-])--?[A-Za-z][\w-]*/g)));
}

/** Some flags are left out of our help. The last flag is always refused, so that nothing runs. */
function isRefused(command, flag) {
  const { stderr } = spawnSync(process.execPath, [CLI, ...command, flag, 'x', '--not-a-flag'], { encoding: 'utf8' });
  return stderr.includes(`unknown option '${flag}'`);
}

function flagGaps() {
  return COMMANDS.flatMap(({ theirs, ours }) => {
    const known = flagsIn(tsible(...ours, '--help'));
    const missing = [...flagsIn(ansible(...theirs, '--help'))].filter(
      (flag) => !known.has(flag) && isRefused(ours, flag),
    );
    return missing.map((flag) => `${theirs.join(' ')}: no flag ${flag}`);
  });
}

const kinds = process.argv.length > 2 ? process.argv.slice(2) : KINDS;
const unknown = kinds.find((kind) => !KINDS.includes(kind));
if (unknown) {
  console.error(`${unknown} is not one of: ${KINDS.join(', ')}`);
  process.exit(2);
}
const gaps = kinds.flatMap((kind) => (kind === 'flag' ? flagGaps() : pluginGaps(kind)));
console.log(gaps.length > 0 ? gaps.join('\n') : 'Nothing is missing.');
process.exitCode = gaps.length > 0 ? 1 : 0;
