// While a task runs, it can read how its host is reached, even where no variable of that name was set.
import { playbookPython } from '../bridge/installation';
import type { Config } from '../config/config';
import { TsibleError } from '../errors/error';
import type { Scope } from '../playbook/model';
import type { Value } from '../python/values';
import { OMIT, type Templar } from '../templating/templar';
import { VariablesView } from '../templating/views';
import { Keywords } from './keywords';
import { ComputedLayer, type Layer, type Layers, formulas } from './layers';
import { variablesFor } from './precedence';
import type { PlayView } from './view';

export interface RunningTask {
  readonly play: PlayView;
  readonly scope: Scope;
  readonly host: string;
  readonly onTop: readonly Layer[];
  /** The variables that were set, and a templar that sees only those. */
  readonly given: Layers;
  templar(): Templar;
}

/** The machine that a task reaches: its delegate, or else its own host. */
class Reached {
  private readonly name: string;
  private readonly isDelegate: boolean;
  private readonly templar: Templar;
  readonly keywords: Keywords;

  constructor(private readonly task: RunningTask) {
    const own = task.templar();
    this.keywords = new Keywords(task.scope.keywords, own);
    const delegate = this.keywords.text('delegate_to');
    this.name = delegate ?? task.host;
    this.isDelegate = delegate !== undefined;
    this.templar = delegate ? own.over(variablesFor(task.play, task.scope, delegate, task.onTop)) : own;
  }

  get config(): Config {
    return this.task.play.store.sources.config;
  }

  get isImplicitLocalhost(): boolean {
    const { store } = this.task.play;
    return !this.isDelegate && !store.sources.inventory.hosts.has(store.inventoryHost(this.name).name);
  }

  /** `ansible_delegated_vars`: the delegate's variables under its name. */
  get delegatedVariables(): Value | undefined {
    return this.isDelegate ? new Map([[this.name, new VariablesView(this.templar.variables)]]) : undefined;
  }

  get address(): Value {
    return this.first('ansible_ssh_host', 'ansible_host') ?? (this.isImplicitLocalhost ? '127.0.0.1' : this.name);
  }

  first(...names: string[]): Value | undefined {
    for (const name of names) {
      const value = this.templar.variable(name) ?? null;
      if (value !== null && value !== OMIT) return value;
    }
    return undefined;
  }
}

type Setting = (reached: Reached) => Value | undefined;

/** A setting's variables, the one that wins first, and its value when none of them is set. */
function named(names: string[], otherwise: Setting = () => undefined): Record<string, Setting> {
  const setting: Setting = (reached) => reached.first(...names) ?? otherwise(reached);
  return Object.fromEntries(names.map((name) => [name, setting]));
}

const SETTINGS: Record<string, Setting> = {
  ...named(['ansible_ssh_host', 'ansible_host'], ({ address }) => address),
  ...named(['ansible_ssh_port', 'ansible_port'], ({ config }) => config.get('DEFAULT_REMOTE_PORT')),
  ...named(
    ['ansible_ssh_user', 'ansible_user'],
    ({ keywords, config }) => keywords.text('remote_user') ?? config.get('DEFAULT_REMOTE_USER'),
  ),
  ...named(
    ['ansible_connection'],
    ({ keywords, config }) => keywords.text('connection') ?? config.get('DEFAULT_TRANSPORT'),
  ),
  ...named(['ansible_ssh_timeout', 'ansible_timeout'], ({ config }) => config.get('DEFAULT_TIMEOUT')),
  ...named(['ansible_ssh_private_key_file', 'ansible_private_key_file'], ({ config }) =>
    config.get('DEFAULT_PRIVATE_KEY_FILE'),
  ),
  ...named(['ansible_ssh_pass', 'ansible_password']),
  ...named(['ansible_ssh_pipelining', 'ansible_pipelining'], () => false),
  ...named(['ansible_shell_executable'], () => '/bin/sh'),
  ansible_delegated_vars: ({ delegatedVariables }) => delegatedVariables,
  ansible_python_interpreter: ({ isImplicitLocalhost }) => (isImplicitLocalhost ? playbookPython() : undefined),
};

function implied(name: string, setting: Setting, task: RunningTask): Value | undefined {
  if (task.given.get(name) !== undefined) return undefined;
  try {
    return setting(new Reached(task));
  } catch (error) {
    // A setting that cannot be rendered is reported when the task connects, and only if it does.
    if (error instanceof TsibleError) return undefined;
    throw error;
  }
}

const CONNECTION_VARIABLES = formulas<RunningTask>(
  Object.fromEntries(Object.entries(SETTINGS).map(([name, setting]) => [name, (task) => implied(name, setting, task)])),
);

export function withConnectionVariables(task: RunningTask): Layers {
  return task.given.with(new ComputedLayer(CONNECTION_VARIABLES, task));
}
