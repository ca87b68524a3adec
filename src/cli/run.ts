import type { Command } from 'commander';
import type { Config } from '../config/config';
import type { Playbook } from '../playbook/model';
import { loadPlaybook } from '../playbook/playbook';
import type { Project } from '../project/project';
import { playbookLayout } from './callbacks';
import { execute } from './execute';
import { type RunFlags, addRunFlags, collect } from './flags';
import { configure, openProject, warningsOnly } from './setup';
import { createScreen } from './terminal';

export interface PlaybookFlags extends RunFlags {
  tags?: string[];
  skipTags?: string[];
  startAtTask?: string;
  step?: boolean;
  forceHandlers?: boolean;
  syntaxCheck?: boolean;
  listTasks?: boolean;
  listTags?: boolean;
  policy?: string[];
  compareWith?: string;
  flushCache?: boolean;
}

const EXAMPLES = `
Examples:
  tsible run site.yml -i hosts
  tsible run site.yml -i hosts --check --diff --fail-on-change
  tsible run site.yml -i hosts -l web --tags config --journal run.journal
  tsible run site.yml -i hosts --policy policies/`;

export function define(command: Command): void {
  command.argument('<playbook...>');
  addRunFlags(command);
  command
    .option('-t, --tags <tags>', 'run only tasks with these tags', collect)
    .option('--skip-tags <tags>', 'leave out tasks with these tags', collect)
    .option('--start-at-task <name>', 'start at the first task of this name')
    .option('--step', 'ask before each task')
    .option('--force-handlers', 'run handlers even on hosts that failed')
    .option('--policy <file-or-folder>', 'run nothing if one of these Rego policies is violated', collect)
    .option('--compare-with <version>', 'with --check, list the tasks that would differ under this version of Ansible')
    .option('--syntax-check', 'read the playbooks, and do nothing')
    .option('--list-tasks', 'list the tasks that would run')
    .option('--list-tags', 'list the tags')
    .addHelpText('after', EXAMPLES)
    .action(run);
}

function configureRun(flags: PlaybookFlags): Config {
  const config = configure(flags);
  const splitTags = (lists: string[] | undefined): string[] | undefined =>
    lists && [...new Set(lists.flatMap((list) => list.split(',')).map((tag) => tag.trim()))];
  config.override('TAGS_RUN', splitTags(flags.tags));
  config.override('TAGS_SKIP', splitTags(flags.skipTags));
  config.override('DEFAULT_FORCE_HANDLERS', flags.forceHandlers);
  return config;
}

async function run(names: string[], flags: PlaybookFlags): Promise<void> {
  const config = configureRun(flags);
  const load = async (project: Project): Promise<Playbook[]> => {
    project.checkLimit();
    if (!flags.policy) return names.map((name) => loadPlaybook(name, project));
    const listener = { warn: project.warn, print: (text: string) => createScreen(config).errorLine(text) };
    return (await import('../policy/enforce')).loadUnderPolicies(flags.policy, names, project, listener);
  };

  if (flags.syntaxCheck ?? flags.listHosts ?? flags.listTasks ?? flags.listTags) {
    const project = await openProject(flags, config, warningsOnly);
    return (await import('./listings')).printListings(project, await load(project), flags);
  }
  if (flags.compareWith !== undefined) {
    const other = configureRun({ ...flags, ansibleVersion: flags.compareWith });
    return (await import('./compare')).compareRuns({ flags, configs: [config, other], load });
  }
  await execute({
    flags,
    config,
    layout: playbookLayout,
    heedsCallbacks: true,
    load,
  });
}
