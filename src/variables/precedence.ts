// Ansible's order of precedence, from role defaults up to extra vars. Nothing else ranks variables.
import type { Place } from '../errors/error';
import { type Scope, roleChain } from '../playbook/model';
import { EMPTY_SCOPE } from '../playbook/scope';
import { readVarsFiles } from '../playbook/vars-files';
import { type Dict, type Value, isDict } from '../python/values';
import { createTemplar } from '../templating/create';
import type { Templar } from '../templating/templar';
import { HostVarsSource, VariablesView } from '../templating/views';
import { placeOfVariable } from '../yaml/places';
import { ComputedLayer, type Layer, Layers, formulas } from './layers';
import { HOST_VARIABLES, PLAY_VARIABLES, ROLE_VARIABLES, RUN_VARIABLES } from './magic';
import { ownDefaults, ownVars, roleLayers, sharedRoles } from './role-layers';
import { type PlayView, searchPath, surroundingsFor } from './view';

/** From where variables are looked at. Without a host, it is what a play's own keywords see. */
interface Viewpoint {
  readonly view: PlayView;
  readonly scope: Scope;
  readonly host?: string;
  /** All that is seen from here, once it has been put together. */
  variables?: Layers;
}

interface Rank {
  /** As the manual names it. */
  readonly name: string;
  /** It belongs to the host whatever the play, and so `hostvars` has it. */
  readonly isOfHost?: true;
  /** The name of a `vars_files` entry can use it. */
  readonly namesFiles?: true;
  /** The last one wins. */
  layers(at: Viewpoint): readonly Layer[];
}

const NONE: readonly Layer[] = [];

/** The last rank that has a name wins. */
const PRECEDENCE: readonly Rank[] = [
  {
    name: 'role defaults',
    namesFiles: true,
    layers: ({ view, scope }) => [...roleLayers(sharedRoles(view), 'defaults'), ...ownDefaults(roleChain(scope.role))],
  },
  rankOfHost('group variables', ({ store, play }, host) => store.inventoryLayers(host, play.folder).ofGroups),
  rankOfHost('host variables', ({ store, play }, host) => store.inventoryLayers(host, play.folder).own),
  rankOfHost('description of the host', ({ store }, host) => [
    new ComputedLayer(HOST_VARIABLES, { inventory: store.sources.inventory, host: store.inventoryHost(host) }),
  ]),
  rankOfHost('facts', ({ store }, host) => [store.learntOf(host).facts]),
  { name: 'play vars', namesFiles: true, layers: ({ view }) => [view.play.vars] },
  { name: 'vars_prompt', namesFiles: true, layers: ({ view }) => (view.answers ? [view.answers] : NONE) },
  { name: 'vars_files', layers: varsFileLayers },
  {
    name: 'role vars',
    layers: ({ view, scope }) => [...roleLayers(sharedRoles(view), 'vars'), ...ownVars(roleChain(scope.role))],
  },
  { name: 'block and task vars', layers: ({ scope }) => scope.vars },
  { ...rankOfHost('include_vars', ({ store }, host) => [store.learntOf(host).included]), namesFiles: undefined },
  {
    ...rankOfHost('set_fact and register', ({ store }, host) => [store.learntOf(host).assigned]),
    namesFiles: undefined,
  },
  { name: 'role parameters', layers: ({ scope }) => roleChain(scope.role).map((role) => role.params) },
  { name: 'include parameters', layers: ({ scope }) => scope.includeParams },
  { name: 'extra vars', isOfHost: true, namesFiles: true, layers: ({ view }) => view.store.sources.extraVars },
  {
    name: 'description of the run',
    isOfHost: true,
    namesFiles: true,
    layers: ({ view }) => [new ComputedLayer(RUN_VARIABLES, view)],
  },
  {
    name: 'description of the play',
    namesFiles: true,
    layers: (at) => [
      new ComputedLayer(PLAY_VARIABLES, at.view),
      ...(at.scope.role ? [new ComputedLayer(ROLE_VARIABLES, at.scope.role)] : NONE),
      new ComputedLayer(VIEWPOINT_VARIABLES, at),
    ],
  },
];

const RANKS_OF_HOST = PRECEDENCE.filter((rank) => rank.isOfHost);

const VIEWPOINT_VARIABLES = formulas<Viewpoint>({
  hostvars: ({ view }) => allHostVariables(view),
  vars: ({ variables }) => variables && new VariablesView(variables),
  ansible_search_path: ({ view, scope }) => searchPath(view, scope),
  environment: ({ scope }) => scope.environment.map(({ value }) => value),
});

/** What a task sees. `onTop` holds a loop's variables. */
export function variablesFor(view: PlayView, scope: Scope, host?: string, onTop: readonly Layer[] = NONE): Layers {
  const at: Viewpoint = { view, scope, host };
  const layers = layersOf(PRECEDENCE, at);
  layers.push(...onTop);
  return (at.variables = stack(view, layers));
}

export function templarFor(view: PlayView, scope: Scope, host?: string): Templar {
  return createTemplar(variablesFor(view, scope, host), surroundingsFor(view, scope));
}

/** One place that gives a variable a value. */
export interface Definition {
  /** The name of its rank. */
  readonly layer: string;
  /** As it is stored, so not rendered. */
  readonly value: Value;
  /** Absent for what stands in no file, such as a fact. */
  readonly place?: Place;
}

/** Every definition of a variable that is seen from a point, the one that wins first. */
export function definitionsOf(name: string, view: PlayView, scope: Scope, host?: string): Definition[] {
  const at: Viewpoint = { view, scope, host, variables: variablesFor(view, scope, host) };
  // A role's own layers are seen twice from inside it, and count where they rank highest.
  const ranked = PRECEDENCE.flatMap((rank) => rank.layers(at).map((layer) => ({ rank, layer }))).reverse();
  const distinct = ranked.filter(({ layer }, index) => ranked.findIndex((other) => other.layer === layer) === index);
  return distinct.flatMap(({ rank, layer }) => {
    const value = layer.get(name);
    if (value === undefined) return [];
    return [{ layer: rank.name, value, place: isDict(layer) ? placeOfVariable(layer, name) : undefined }];
  });
}

/** The layers that hold what the user wrote, as against what is worked out. */
export function writtenLayers(view: PlayView, scope: Scope, host?: string): Dict[] {
  return layersOf(PRECEDENCE, { view, scope, host }).filter((layer) => isDict(layer));
}

function rankOfHost(name: string, layers: (view: PlayView, host: string) => readonly Layer[]): Rank {
  return {
    name,
    isOfHost: true,
    namesFiles: true,
    layers: ({ view, host }) => (host === undefined ? NONE : layers(view, host)),
  };
}

function layersOf(ranks: readonly Rank[], at: Viewpoint): Layer[] {
  const layers: Layer[] = [];
  for (const rank of ranks) {
    for (const layer of rank.layers(at)) layers.push(layer);
  }
  return layers;
}

function stack({ store }: PlayView, layers: readonly Layer[]): Layers {
  return new Layers(layers, store.sources.config.get('DEFAULT_HASH_BEHAVIOUR') === 'merge');
}

function allHostVariables(view: PlayView): HostVarsSource {
  const { sources } = view.store;
  return new HostVarsSource(
    () => [...sources.inventory.hosts.keys()],
    (host) => (sources.inventory.findHost(host) ? hostVariables(view, host) : undefined),
  );
}

/** What `hostvars` holds for a host: nothing of any play or role. */
function hostVariables(view: PlayView, host: string): Layers {
  const layers = stack(view, layersOf(RANKS_OF_HOST, { view, scope: EMPTY_SCOPE, host }));
  const others = allHostVariables(view);
  // A host's variables may refer to hostvars, but do not list it, or printing them would never end.
  return layers.with({ get: (name) => (name === 'hostvars' ? others : undefined), keys: () => [] });
}

function varsFileLayers(at: Viewpoint): Dict[] {
  const { view, scope, host } = at;
  if (view.fixedVarsFiles) return view.fixedVarsFiles;
  const { varsFiles, folder } = view.play;
  const isFixed = varsFiles.every(({ value }) => [value].flat().every((name) => typeof name === 'string'));
  const layers = readVarsFiles(varsFiles, {
    folder,
    load: (file, place) => view.store.sources.loadVarsFile(file, place),
    required: !view.isLoading && (isFixed || host !== undefined),
    render: (name, earlierFiles) =>
      createTemplar(variablesOfFileNames(at, earlierFiles), surroundingsFor(view, scope)).render(name),
  });
  if (isFixed) view.fixedVarsFiles = layers;
  return layers;
}

function variablesOfFileNames(at: Viewpoint, earlierFiles: readonly Dict[]): Layers {
  const layers = PRECEDENCE.flatMap((rank) => {
    if (rank.layers === varsFileLayers) return earlierFiles;
    return rank.namesFiles ? rank.layers(at) : NONE;
  });
  return stack(at.view, layers);
}
