import { extname } from 'node:path';
import { ParseError, startOf } from '../errors/error';
import { didYouMean } from '../errors/suggest';
import type { Dict, Value } from '../python/values';
import { isFile } from '../sources/files';
import { DATA_ENDINGS } from '../yaml/data-loader';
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
  type Written,
  dependenciesOf,
  tasksIn,
} from './model';
import { readPart, section } from './observer';
import { innerScope } from './scope';
import { readSection, roleReader } from './steps';

const PROMPT_KEYS = ['name', 'prompt', 'default', 'private', 'confirm', 'encrypt', 'salt_size', 'salt', 'unsafe'];

/** What a play has from the `import_playbook` entries that led to it. */
export interface Imported {
  readonly scope: Scope;
  readonly vars: Dict;
}

export function readPlay(mapping: Mapping, imported: Imported, folder: string, tools: LoadingTools): Play {
  const readKeywords = (): Scope => {
    checkPlay(mapping);
    return withUserKeyword(innerScope(imported.scope, mapping, { withVars: false }), mapping);
  };
  const scope = readPart(tools, section(mapping.place), readKeywords) ?? imported.scope;
  const ownVars = readPart(tools, section(mapping.place), () => [mapping.variables()]) ?? [];
  const base = { folder, vars: joinVariables([...ownVars, imported.vars]), varsFiles: mapping.oneOrMany('vars_files') };
  readPart(tools, section(mapping.place), () => tools.readVarsFiles(base));
  const loading = playLoading(base, [], tools);
  const steps = (key: string): Step[] => readSection(mapping, key, scope, loading, false);

  // The variables of imported roles outrank those of listed ones, even if a listed role imports them.
  let listedCount = 0;
  const rankListed = (use: RoleUse): void => void loading.roles.splice(listedCount++, 0, use);
  const roles = roleReader(loading).readEntries(mapping, 'roles', scope, undefined, rankListed);
  const sections = [
    steps('pre_tasks'),
    [...roles.flatMap((role) => role.steps), ...steps('tasks')],
    steps('post_tasks'),
  ];
  const ownHandlers = [...tasksIn(readSection(mapping, 'handlers', { ...scope, conditions: [] }, loading, true))];
  const listed = new Set(roles.flatMap(({ use }) => [...dependenciesOf(use), use]));
  const isOfListedRole = (handlers: readonly Task[]): boolean =>
    handlers.every(({ scope: { role } }) => role && listed.has(role));
  return {
    ...base,
    name: mapping.get('name')?.value,
    hosts: mapping.get('hosts') ?? { value: [], place: mapping.place },
    own: mapping.pick(PLAY_ONLY),
    scope,
    prompts: mapping.oneOrMany('vars_prompt').map((entry) => readPrompt(Mapping.of(entry, 'a vars_prompt entry'))),
    argumentSpecs: mapping.get('validate_argspec') && readArgumentSpecs(mapping.place.file, tools),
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

function checkPlay(mapping: Mapping): void {
  mapping.checkKeywords('Play');
  const hosts = mapping.get('hosts');
  if (!hosts || hosts.value === '' || (Array.isArray(hosts.value) && hosts.value.length === 0)) {
    throw new ParseError("the field 'hosts' is required but was not set", hosts?.place ?? mapping.place);
  }
}

function readArgumentSpecs(playbook: string, tools: LoadingTools): Written | undefined {
  const stem = playbook.slice(0, playbook.length - extname(playbook).length);
  const file = DATA_ENDINGS.map((ending) => `${stem}.meta${ending}`).find(isFile);
  if (file === undefined) return undefined;
  const read = (): Written | undefined =>
    Mapping.of({ value: tools.loader.load(file), place: startOf(file) }, 'the metadata of a playbook').get(
      'argument_specs',
    );
  return readPart(tools, { kind: 'file', file, holds: 'metadata' }, read);
}

/** Starts loading tasks for a play that already has `roles`. It collects the roles and handlers that they add. */
export function playLoading(play: PlayVariables, roles: readonly RoleUse[], tools: LoadingTools): PlayLoading {
  const added: RoleUse[] = [];
  const renderName = (name: Value, scope: Scope): Value =>
    tools.renderEarly(name, { play, roles: [...roles, ...added], scope });
  const { config, loader, library, renderEarly, readVarsFiles, observer } = tools;
  const shared = { config, loader, library, renderEarly, readVarsFiles, observer };
  return { ...shared, folder: play.folder, renderName, roles: added, handlers: [] };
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
