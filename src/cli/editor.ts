// lineinfile, blockinfile and replace as commands of their own, with a flag for each of the module's options.
import { buffer } from 'node:stream/consumers';
import { type Command, Option } from 'commander';
import { loneHost } from '../inventory/lone-host';
import type { ModuleDeclaration, Option as ModuleOption } from '../modules/module';
import { findNativeModule } from '../modules/registry';
import { singleTaskPlay } from '../playbook/single-task';
import { bytesToText } from '../python/surrogates';
import { type Dict, dictOf } from '../python/values';
import { editorReporter } from '../report/editor';
import { execute } from './execute';
import { type RunFlags, addAlias, addConnectionFlags, addJournalFlags, addOutcomeFlags } from './flags';
import { configure } from './setup';

type EditorFlags = RunFlags & { host?: string } & Record<string, unknown>;

const EXAMPLES: Readonly<Record<string, readonly string[]>> = {
  lineinfile: [
    "--path my.conf --regexp '^Port ' --line 'Port 22' --check --diff",
    '--path /etc/hosts --search-string old-db --state absent --host root@web1',
  ],
  blockinfile: [
    "--path my.conf --marker '# {mark} MINE' --block 'text'",
    '--path my.conf --create --block - < block.txt',
  ],
  replace: ['--path my.conf --regexp old --replace new', "--path my.conf --regexp '^(Port) 22$' --replace '\\1 2222'"],
};

export function define(command: Command): void {
  const module = findNativeModule(command.name())!;
  for (const [name, option] of Object.entries(module.options)) addModuleFlag(command, name, option);
  command.option('--host <[user@]name[:port]>', 'edit the file on this host, over SSH');
  addOutcomeFlags(command);
  addJournalFlags(command);
  addConnectionFlags(command);
  const examples = EXAMPLES[module.name]!.map((flags) => `  tsible ${module.name} ${flags}`);
  command.addHelpText('after', ['\nExamples:', ...examples].join('\n'));
  command.action((flags: EditorFlags) => edit(module, flags));
}

function addModuleFlag(command: Command, name: string, option: ModuleOption): void {
  const value = option.type === 'bool' ? '[yes|no]' : `<${option.choices?.join('|') ?? 'text'}>`;
  const note = name === 'block' ? ' A lone - reads it from stdin.' : '';
  command.addOption(new Option(`${flagFor(name)} ${value}`, option.summary + note));
  const spellings = [name, ...(option.aliases ?? [])].flatMap((spelling) => [flagFor(spelling), `--${spelling}`]);
  for (const spelling of new Set(spellings)) {
    if (spelling !== flagFor(name)) addAlias(command, spelling, flagFor(name));
  }
}

function flagFor(option: string): string {
  return `--${option.replaceAll('_', '-')}`;
}

async function edit(module: ModuleDeclaration, flags: EditorFlags): Promise<void> {
  const { inventory, variables } = loneHost(flags.host ?? 'localhost');
  const task = dictOf({ [`ansible.builtin.${module.name}`]: await argumentsOf(module, flags), vars: variables });
  await execute({
    flags: { ...flags, inventory: [...inventory] },
    config: configure(flags, { standalone: true }),
    layout: editorReporter,
    load: (project) => [{ name: '', plays: [singleTaskPlay('all', task, process.cwd(), project)] }],
  });
}

/** Plain strings, so nothing in them is ever rendered. */
async function argumentsOf(module: ModuleDeclaration, flags: EditorFlags): Promise<Dict> {
  const args: Dict = new Map();
  for (const name of Object.keys(module.options)) {
    const value = flags[new Option(flagFor(name)).attributeName()] as string | boolean | undefined;
    if (name === 'block' && value === '-') args.set(name, bytesToText(await buffer(process.stdin)));
    else if (value !== undefined) args.set(name, value);
  }
  return args;
}
