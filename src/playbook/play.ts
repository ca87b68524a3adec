import { ParseError } from '../errors/error';
import { didYouMean } from '../errors/suggest';
import type { Dict, Value } from '../python/values';
import { joinVariables } from '../yaml/places';
import { PLAY_ONLY } from './keywords';
import type { LoadingTools, PlayLoading, PlayVariables } from './loading';
import { Mapping } from './mapping';
import {
  type Play,
  type Prompt,
  type RoleUse,
  type Scope,
  type Step,
  type Task,
  dependenciesOf,
  tasksIn,
} from './model';
import { innerScope } from './scope';
import { readSteps, roleReader } from './steps';

const PROMPT_KEYS = ['name', 'prompt', 'default', 'private', 'confirm', 'encrypt', 'salt_size', 'salt', 'unsafe'];

/** What a play has from the `import_playbook` entries that led to it. */
export interface Imported {
  readonly scope: Scope;
  readonly vars: Dict;
}

export function readPlay(mapping: Mapping, imported: Imported, folder: string, tools: LoadingTools): Play {
  mapping.checkKeywords('Play');
  const hosts = mapping.get('hosts');
  if (!hosts || hosts.value === '' || (Array.isArray(hosts.value) && hosts.value.length === 0)) {
    throw new ParseError("the field 'hosts' is required but was not set", hosts?.place ?? mapping.place);
  }
  const scope = withUserKeyword(innerScope(imported.scope, mapping, { withVars: false }), mapping);
  const base = {
    folder,
    vars: joinVariables([mapping.variables(), imported.vars]),
    varsFiles: mapping.oneOrMany('vars_files'),
  };
  const loading = playLoading(base, [], tools);
  const section = (key: string): Step[] => readSteps(mapping.list(key), scope, loading, false);

  const entries = mapping.list('roles');
  const roleSteps = entries.flatMap((entry, index) => {
    const { use, steps } = roleReader(loading).readEntry(entry, scope);
    // The variables of imported roles outrank those of listed ones, even if a listed role imports them.
    loading.roles.splice(index, 0, use);
    return steps;
  });
  const sections = [section('pre_tasks'), [...roleSteps, ...section('tasks')], section('post_tasks')];
  const ownHandlers = [...tasksIn(readSteps(mapping.list('handlers'), { ...scope, conditions: [] }, loading, true))];
  const listed = new Set(loading.roles.slice(0, entries.length).flatMap((role) => [...dependenciesOf(role), role]));
  const isOfListedRole = (handlers: readonly Task[]): boolean =>
    handlers.every(({ scope: { role } }) => role && listed.has(role));
  return {
    ...base,
    name: mapping.get('name')?.value,
    hosts,
    own: mapping.pick(PLAY_ONLY),
    scope,
    prompts: mapping.oneOrMany('vars_prompt').map((entry) => readPrompt(Mapping.of(entry, 'a vars_prompt entry'))),
    sections,
    handlers: [
      ...loading.handlers.filter(isOfListedRole),
      ownHandlers,
      ...loading.handlers.filter((handlers) => !isOfListedRole(handlers)),
    ],
    roles: loading.roles,
    place: mapping.place,
  };
}

/** Starts loading tasks for a play that already has `roles`. It collects the roles and handlers that they add. */
export function playLoading(play: PlayVariables, roles: readonly RoleUse[], tools: LoadingTools): PlayLoading {
  const added: RoleUse[] = [];
  const renderName = (name: Value, scope: Scope): Value =>
    tools.renderEarly(name, { play, roles: [...roles, ...added], scope });
  return { ...tools, folder: play.folder, renderName, roles: added, handlers: [] };
}

/** `user` is the old name of `remote_user`. */
function withUserKeyword(scope: Scope, play: Mapping): Scope {
  const user = play.get('user');
  if (!user) return scope;
  if (play.get('remote_user')) throw new ParseError("both 'user' and 'remote_user' are set for this play", user.place);
  return { ...scope, keywords: new Map([...scope.keywords, ['remote_user', user]]) };
}

function readPrompt(prompt: Mapping): Prompt {
  if (!prompt.get('name')) throw new ParseError("Invalid vars_prompt data structure, missing 'name' key", prompt.place);
  const unknown = prompt.keys().find((key) => !PROMPT_KEYS.includes(key));
  if (unknown === undefined) return { options: prompt.dict, place: prompt.place };
  const message = `Invalid vars_prompt data structure, found unsupported key '${unknown}'`;
  throw new ParseError(message, prompt.placeOf(unknown), didYouMean(unknown, PROMPT_KEYS));
}
