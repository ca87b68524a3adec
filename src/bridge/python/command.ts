// How the controller's Python is started, and what it is told of the project.
import type { Config } from '../../config/config';
import type { Loose } from '../../python/values';
import { TemplateError } from '../../templating/templar';
import type { VaultSecret } from '../../vault/keyring';
import type { Collections } from '../collections';
import type { ProjectFolders } from '../folders';
import { controllerPython } from '../installation';
import type { WorkerCommand } from '../plugins/worker';
import action_host from './action_host.py';
import actions from './actions.py';
import caches from './caches.py';
import callback_objects from './callback_objects.py';
import callbacks from './callbacks.py';
import channel from './channel.py';
import playbook_objects from './playbook_objects.py';
import runtime from './runtime.py';
import templating from './templating.py';
import values from './values.py';
import vars_plugins from './vars_plugins.py';
import WORKER from './worker.py';

const PACKAGE = {
  action_host,
  actions,
  caches,
  callback_objects,
  callbacks,
  channel,
  playbook_objects,
  runtime,
  templating,
  values,
  vars_plugins,
};

export interface BridgedProject {
  readonly folders: ProjectFolders;
  readonly collections: Collections;
  readonly secrets: readonly VaultSecret[];
  readonly isDryRun: boolean;
}

export function workerCommand({ folders, collections }: BridgedProject): WorkerCommand {
  const program = controllerPython();
  if (!program) throw new TemplateError('a Python plugin needs python3 on the controller, and none was found');
  const environment = {
    ...process.env,
    ...(folders.config.file && { ANSIBLE_CONFIG: folders.config.file }),
    ANSIBLE_COLLECTIONS_PATH: collections.roots().join(':'),
    TSIBLE_BRIDGE_SOURCES: JSON.stringify(PACKAGE),
  };
  return { program, args: ['-B', '-c', WORKER], environment };
}

/** It goes with a request, since passwords must be in no command line or environment. */
export function describeProject({ folders, secrets, isDryRun }: BridgedProject): Record<string, Loose> {
  return {
    folders: folders.owners(),
    secrets: secrets.map(({ label, password }) => [label, password.toString('base64')]),
    flags: { ...flagsOf(folders.config), check: isDryRun },
  };
}

/** What plugins read from `context.CLIARGS`. */
function flagsOf(config: Config): Record<string, Loose> {
  const tags = config.get('TAGS_RUN');
  return {
    verbosity: config.get('DEFAULT_VERBOSITY'),
    diff: config.get('DIFF_ALWAYS'),
    forks: config.get('DEFAULT_FORKS'),
    timeout: config.get('DEFAULT_TIMEOUT'),
    connection: config.get('DEFAULT_TRANSPORT'),
    remote_user: config.get('DEFAULT_REMOTE_USER') ?? null,
    become: config.get('DEFAULT_BECOME'),
    tags: tags.length > 0 ? [...tags] : ['all'],
    skip_tags: [...config.get('TAGS_SKIP')],
  };
}
