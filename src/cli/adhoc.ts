import { mkdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Command } from 'commander';
import { userText } from '../ansible/marked';
import { ExitCode, TsibleError } from '../errors/error';
import { UnknownModuleError } from '../playbook/action';
import { shortAction } from '../playbook/keywords';
import type { Play } from '../playbook/model';
import { singleTaskPlay } from '../playbook/single-task';
import type { Project } from '../project/project';
import { type Value, dictOf } from '../python/values';
import { adhocReporter } from '../report/adhoc';
import { resultJson } from '../report/result-formats';
import type { Listener } from '../runner/events';
import type { Layout } from './callbacks';
import { execute } from './execute';
import { type RunFlags, addRunFlags, wholeNumber } from './flags';
import { configure, openProject, warningsOnly } from './setup';
import { createScreen } from './terminal';

interface AdhocFlags extends RunFlags {
  moduleName?: string;
  args?: string;
  oneLine?: boolean;
  tree?: string;
  background?: number;
  poll?: number;
  taskTimeout?: number;
  playbookDir?: string;
}

const EXAMPLES = `
Examples:
  tsible all -i hosts -m ping
  tsible web -i hosts -a uptime
  tsible adhoc web -i hosts -m lineinfile -a 'path=/etc/motd line=hello' --check --diff`;

export function define(command: Command): void {
  command
    .argument('<pattern>', 'the hosts to run on')
    .option('-m, --module-name <name>', 'the module (default: command)')
    .option('-a, --args <args>', "the module's arguments, as key=value pairs or JSON");
  addRunFlags(command);
  command
    .option('-o, --one-line', 'one line a host')
    .option('-t, --tree <folder>', "also write each host's result into this folder")
    .option('-B, --background <seconds>', 'run as an async task with this time limit', wholeNumber)
    .option('-P, --poll <seconds>', 'with -B, 0 leaves the task running', wholeNumber)
    .option('--task-timeout <seconds>', 'fail the task after this long', wholeNumber)
    .option('--playbook-dir <folder>', 'where to look for roles, files and group_vars')
    .addHelpText('after', EXAMPLES)
    .action(adhoc);
}

async function adhoc(pattern: string, flags: AdhocFlags): Promise<void> {
  const config = configure(flags);
  if (flags.listHosts) return listHosts(await openProject(flags, config, warningsOnly), pattern);
  const layout: Layout = (screen, options) => {
    const print = adhocReporter(screen, options, flags.oneLine ?? false);
    return flags.tree === undefined ? print : alsoIntoTree(print, flags.tree);
  };
  await execute({
    flags,
    config,
    layout,
    heedsCallbacks: config.get('DEFAULT_LOAD_CALLBACK_PLUGINS') && !flags.oneLine,
    load: (project) => [{ name: pattern, plays: [adhocPlay(project, pattern, flags)] }],
  });
}

function listHosts(project: Project, pattern: string): void {
  const hosts = project.selectHosts([pattern]);
  createScreen(project.config).line(
    [`  hosts (${hosts.length}):`, ...hosts.map((host) => `    ${host.name}`)].join('\n'),
  );
}

function adhocPlay(project: Project, pattern: string, flags: AdhocFlags): Play {
  const { config } = project;
  if (project.selectHosts([pattern]).length === 0) {
    if (flags.limit)
      throw new TsibleError('Specified inventory, host pattern and/or --limit leaves us with no hosts to target.', {
        code: 'no-hosts',
      });
    project.warn('No hosts matched, nothing to do');
  }
  const module = flags.moduleName ?? config.get('DEFAULT_MODULE_NAME');
  const written = flags.args ?? config.get('DEFAULT_MODULE_ARGS') ?? '';
  if (written === '' && ['command', 'shell', 'raw', 'script'].includes(shortAction(module))) {
    throw new TsibleError(`No argument passed to ${module} module`, { code: 'usage', exitCode: ExitCode.options });
  }
  const isJson = /^\s*\{\s*("|\})/.test(written);
  const args: Value = isJson ? project.loader.parseText(written, '<command line>') : userText(written);
  const task = dictOf({ timeout: flags.taskTimeout, async: flags.background, poll: flags.poll }).set(module, args);
  try {
    return singleTaskPlay(pattern, task, resolve(flags.playbookDir ?? config.get('PLAYBOOK_DIR') ?? '.'), project);
  } catch (error) {
    if (!(error instanceof UnknownModuleError)) throw error;
    // Here Ansible finds this out only on each host, and so exits as for a failed task.
    throw new TsibleError(error.message, { code: 'usage', hint: error.hint, exitCode: ExitCode.hostsFailed });
  }
}

function alsoIntoTree(print: Listener, folder: string): Listener {
  mkdirSync(folder, { recursive: true });
  return (event) => {
    print(event);
    if (event.type === 'host-result')
      writeFileSync(join(folder, event.host.replaceAll('/', '_')), resultJson(event.result));
  };
}
