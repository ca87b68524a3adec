import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Command } from 'commander';
import { ExitCode, TsibleError } from '../errors/error';
import { didYouMean } from '../errors/suggest';
import { type ListingView, graphLines, jsonListing, yamlListing } from '../inventory/listing';
import { InventoryVariables } from '../inventory/variables';
import { dumpJson } from '../python/json';
import { withUnsafeMarks } from '../ansible/marked';
import { mergeValues } from '../ansible/merge';
import type { Dict } from '../python/values';
import type { Project } from '../project/project';
import { dumpYaml } from '../yaml/dump';
import { type ProjectFlags, addProjectFlags } from './flags';
import { configure, openProject, warningsOnly } from './setup';
import { createScreen } from './terminal';

interface InventoryFlags extends ProjectFlags {
  list?: boolean;
  host?: string;
  graph?: boolean;
  vars?: boolean;
  export?: boolean;
  yaml?: boolean;
  output?: string;
  playbookDir?: string;
}

const EXAMPLES = `
Examples:
  tsible inventory -i inventory --graph
  tsible inventory -i inventory --host web01
  tsible inventory -i inventory --list --yaml`;

export function define(command: Command): void {
  command
    .argument('[group]', 'with --graph, the group to start from', 'all')
    .option('--list', 'every group and host, as JSON')
    .option('--host <name>', "one host's variables")
    .option('--graph', 'groups and hosts as a tree')
    .option('--vars', 'with --graph, show variables too')
    .option('--export', 'keep variables with their groups rather than merged into hosts')
    .option('-y, --yaml', 'YAML rather than JSON')
    .option('--output <file>', 'write to this file')
    .option('--flush-cache', 'accepted for Ansible; tsible keeps no inventory between runs')
    .option('--playbook-dir <folder>', 'also read group_vars and host_vars from this folder');
  addProjectFlags(command);
  command.addHelpText('after', EXAMPLES).action(async (group: string, flags: InventoryFlags) => {
    if ([flags.list, flags.host, flags.graph].filter(Boolean).length !== 1) {
      throw badChoice('Exactly one of --host, --graph and --list is needed.');
    }
    const config = configure({ verbose: flags.verbose });
    flags.export ??= config.get('INVENTORY_EXPORT');
    const text = describe(await openProject(flags, config, warningsOnly), group, flags);
    if (flags.output === undefined) createScreen(config).line(text.trimEnd());
    else writeFileSync(flags.output, `${text.trimEnd()}\n`);
  });
}

function badChoice(message: string, hint?: string): TsibleError {
  return new TsibleError(message, { code: 'usage', hint, exitCode: ExitCode.options });
}

function describe(project: Project, groupName: string, flags: InventoryFlags): string {
  const { inventory } = project;
  const view = viewOf(project, flags);
  const { namesJsonProfile } = project.config.semantics;
  const dump = (data: Dict): string =>
    flags.yaml
      ? dumpYaml(data, { sortKeys: true })
      : dumpJson(namesJsonProfile && !flags.list ? data : withUnsafeMarks(data), {
          indent: 4,
          sortKeys: true,
          ensureAscii: false,
        });
  if (flags.list)
    return dump(flags.yaml ? yamlListing(view) : jsonListing(view, namesJsonProfile ? 'inventory_legacy' : undefined));
  if (flags.host !== undefined) {
    const [host, second] = project.selectHosts([flags.host]);
    if (host && !second) return dump(view.hostVariables(host));
    throw badChoice(
      'You must pass a single valid host to --host parameter',
      didYouMean(flags.host, inventory.hosts.keys()),
    );
  }
  const group = inventory.groups.get(groupName);
  if (!group)
    throw badChoice(
      'Pattern must be valid group name when using --graph',
      didYouMean(groupName, inventory.groups.keys()),
    );
  return graphLines(view, group).join('\n');
}

function viewOf(project: Project, flags: InventoryFlags): ListingView {
  const { inventory, config } = project;
  const folder = flags.playbookDir ?? config.get('PLAYBOOK_DIR');
  if (folder) project.library.addFolder(resolve(folder));
  const variables = new InventoryVariables(inventory, folder && resolve(folder), project.loader, project.varsPlugins);
  const allowed = new Set(project.selectHosts(['all']));
  const isMerging = config.get('DEFAULT_HASH_BEHAVIOUR') === 'merge';
  const flatten = (layers: readonly Dict[]): Dict =>
    isMerging
      ? layers.reduce<Dict>((all, layer) => mergeValues(all, layer) as Dict, new Map())
      : new Map(layers.flatMap((layer) => [...layer]));
  const hidesVariables = flags.graph && !flags.vars;
  return {
    inventory,
    shows: (host) => allowed.has(host),
    hostVariables(host) {
      if (hidesVariables) return new Map();
      return flatten(flags.export ? variables.ownLayers(host) : [...variables.layersFor(host), ...project.extraVars]);
    },
    groupVariables: (group) => flatten((flags.graph ? flags.vars : flags.export) ? variables.ownLayers(group) : []),
  };
}
