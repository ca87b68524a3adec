// From a survey to the items that checks and policies look at.
import { join } from 'node:path';
import { type Place, formatPlace, ifKnown, startOf } from '../../errors/error';
import { Mapping } from '../../playbook/mapping';
import { type FileKind, MissingSource } from '../../playbook/observer';
import { argumentSpecs } from '../../playbook/role-files';
import type { OpenLibrary } from '../../project/survey/open-library';
import { type Fault, type Survey, describeNotFollowed } from '../../project/survey/survey';
import type { SurveyedRole, WrittenPart, WrittenStep } from '../../project/survey/written-parts';
import { pyStr } from '../../python/repr';
import { isDict } from '../../python/values';
import { readBytes } from '../../sources/files';
import { isVault } from '../../vault/cipher';
import type { DataLoader } from '../../yaml/data-loader';
import { readCall } from './calls';
import type { Discovery } from './discovery';
import { mainFile } from './kinds';
import type { Call, Content, Item, Parents, Remark, ScannedTask, Written } from './model';

export function contentOf(survey: Survey, discovery: Discovery, loader: DataLoader): Content {
  const { parts } = survey;
  const surveyed = [...parts.files.values()].filter(
    ({ file, holds }) => holds !== 'metadata' && !staysSecret(file, holds),
  );
  const ids = new Map<WrittenPart | SurveyedRole | undefined, string>();
  const identify = (part: WrittenPart, id: string): Written => {
    ids.set(part, id);
    return { id, place: part.place, written: part.written };
  };

  const playbooks = surveyed
    .filter(({ holds }) => holds === 'playbook')
    .map(({ file, plays }, index) => {
      const playbook = itemAt('playbook', index, file);
      return { ...playbook, plays: plays.map((play, number) => identify(play, `${playbook.id}-play-${number + 1}`)) };
    });
  const roles = [...parts.roles.values()].map((role, index) => {
    const { name, path } = role.use;
    const item = itemAt('role', index, mainFile(join(path, 'tasks')) ?? path);
    ids.set(role, item.id);
    return {
      ...item,
      name,
      argumentSpecs: ifKnown(() => argumentSpecs(role.use, { loader }, item.place))?.value ?? null,
    };
  });
  const parentsOf = ({ play, block, scope }: WrittenStep): Parents => ({
    playId: ids.get(play) ?? null,
    blockId: ids.get(block) ?? null,
    roleId: ids.get(scope.role && parts.roleAt(scope.role.path)) ?? null,
  });
  const blocks = parts.blocks.map((block, index) => ({
    ...identify(block, `block-${index + 1}`),
    ...parentsOf(block),
  }));
  const tasks = parts.tasks.map((task, index): ScannedTask => {
    const call = ifKnown(() => readTaskCall(task, survey.library));
    return { ...identify(task, `task-${index + 1}`), ...parentsOf(task), call, isHandler: task.isHandler };
  });
  const variableFiles = surveyed.flatMap(({ file, holds }) => {
    const written = holds === 'variables' ? ifKnown(() => loader.load(file)) : undefined;
    return isDict(written) ? [{ written, place: startOf(file) }] : [];
  });
  return {
    playbooks,
    roles,
    blocks,
    tasks,
    variables: variableFiles.map((part, index) => identify(part, `variables-${index + 1}`)),
    inventories: [...discovery.inventories.values()].map((part, index) => identify(part, `inventory-${index + 1}`)),
    plugins: [...discovery.plugins.values()].map(({ file, name, type }, index) => ({
      ...itemAt('plugin', index, file),
      name,
      type,
    })),
    files: new Set([...surveyed.map(({ file }) => file), ...discovery.inventories.keys()]),
    faults: survey.faults.filter((fault) => whyUnread(fault) === undefined).map(remarkOf),
    unread: [...discovery.unread, ...unreadOf(survey)],
  };
}

function itemAt(kind: string, index: number, file: string): Item {
  return { id: `${kind}-${index + 1}`, place: startOf(file) };
}

function readTaskCall({ written, place, scope }: WrittenStep, library: OpenLibrary): Call {
  const task = new Mapping(written, place);
  const own = task.oneOrMany('collections').map(({ value }) => pyStr(value));
  return readCall(task, own.length > 0 ? own : scope.collections, library);
}

/** Policies never see encrypted variables, even where a run has the password. */
function staysSecret(file: string, holds: FileKind): boolean {
  return holds === 'variables' && ifKnown(() => isVault(readBytes(file))) !== false;
}

function remarkOf({ error, place }: Fault): Remark {
  return { message: error.message, place, hint: error.hint, code: error.code };
}

/** A scan has no passwords, no installed roles and no extra vars, so what needs those is unread and not wrong. */
function whyUnread({ error }: Fault): string | undefined {
  if (error instanceof MissingSource) return `the ${error.what} '${error.wanted}' was not found`;
  if (error.code === 'vault') return 'this file is encrypted';
  const needsRun = error.code === 'undefined-variable' || error.code === 'template';
  return needsRun ? `the name of this import is known only to a run: ${error.message}` : undefined;
}

function unreadOf({ faults, notFollowed, parts }: Survey): Remark[] {
  const ofFaults = faults.flatMap((fault) => {
    const message = fault.fileKind === 'variables' ? undefined : whyUnread(fault);
    return message === undefined ? [] : [{ message, place: fault.place }];
  });
  // Every task file of a role is read anyway.
  const isInRole = ({ file }: Place): boolean =>
    [...parts.roles.values()].some(({ use }) => file.startsWith(`${use.path}/`));
  const ofNames = notFollowed
    .filter(
      ({ what, place, isGuessed }) => !isGuessed && (what === 'role' || (what === 'task file' && !isInRole(place))),
    )
    .map((name) => ({ message: describeNotFollowed(name), place: name.place }));
  return [
    ...new Map(
      [...ofFaults, ...ofNames].map((remark) => [`${formatPlace(remark.place)} ${remark.message}`, remark]),
    ).values(),
  ];
}
