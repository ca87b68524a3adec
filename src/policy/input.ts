// The `input` of a policy. Its names are those of Steampunk Spotter, with a few more beside them.
import { version } from '../../package.json';
import { shownPath } from '../errors/shown-path';
import { BLOCK_SECTIONS, TASK_SECTIONS } from '../playbook/keywords';
import { pyStr } from '../python/repr';
import { type Dict, Float, PyObject, type Value, dictOf, isDict } from '../python/values';
import { RegoObject, type Value as RegoValue, entriesOf, normalNumber, show } from '../rego/values';
import { safeJson } from '../report/plain-events';
import type { Content, Item } from './content/model';

/** An inline vault stays encrypted, as `{"__ansible_vault": ciphertext}`. */
export function policyInput(content: Content): RegoValue {
  const { tasks, playbooks, roles, blocks, variables, plugins, inventories, files } = content;
  const input = dictOf({
    tasks: tasks.map((task) => ({
      task_id: task.id,
      play_id: task.playId,
      block_id: task.blockId,
      role_id: task.roleId,
      task_args: task.written,
      module: task.call?.module ?? null,
      args: new Map(task.call?.args.map(({ option, value }) => [option, value])),
      is_handler: task.isHandler,
      ...located(task),
    })),
    playbooks: playbooks.map((playbook) => ({
      playbook_id: playbook.id,
      plays: playbook.plays.map((play) => ({
        play_id: play.id,
        play_args: without(play.written, TASK_SECTIONS),
        ...located(play),
      })),
      ...located(playbook),
    })),
    roles: roles.map((role) => ({
      role_id: role.id,
      role_name: role.name,
      role_argument_specification: role.argumentSpecs,
      ...located(role),
    })),
    blocks: blocks.map((block) => ({
      block_id: block.id,
      parent_block_id: block.blockId,
      play_id: block.playId,
      block_args: without(block.written, BLOCK_SECTIONS),
      ...located(block),
    })),
    variables: variables.map((file) => ({ variable_id: file.id, variable_args: file.written, ...located(file) })),
    plugins: plugins.map((plugin) => ({
      plugin_id: plugin.id,
      plugin_name: plugin.name,
      plugin_type: plugin.type,
      ...located(plugin),
    })),
    dynamic_inventories: inventories.map((inventory) => ({
      dynamic_inventory_id: inventory.id,
      dynamic_inventory_args: inventory.written,
      ...located(inventory),
    })),
    environment: { tsible_version: version },
    statistics: { included_files_count: files.size },
  });
  return toRego(input);
}

function located({ place }: Item): { spotter_metadata: Dict } {
  return { spotter_metadata: dictOf({ file: shownPath(place.file), line: place.line, column: place.column }) };
}

function without(dict: Dict, keys: readonly Value[]): Dict {
  return new Map([...dict].filter(([key]) => !keys.includes(key)));
}

/** Keys become text, as they would in JSON. */
function toRego(value: Value): RegoValue {
  if (value === null || typeof value !== 'object') return value;
  if (value instanceof Float) return normalNumber(value.value) ?? pyStr(value);
  if (value instanceof PyObject) return toRego(value.toData() ?? value.str());
  if (!isDict(value)) return value.map(toRego);
  return new RegoObject(Array.from(value, ([key, item]) => [keyText(toRego(key)), toRego(item)]));
}

function keyText(key: RegoValue): string {
  return typeof key === 'string' ? key : show(key);
}

/** As indented JSON, with big integers exact. */
export function payloadText(value: RegoValue, indent = ''): string {
  if (typeof value === 'string') return safeJson(value);
  if (value === null || typeof value !== 'object') return String(value);
  const inner = `${indent}  `;
  const isObject = value instanceof RegoObject;
  const parts = entriesOf(value)!.map(
    ([key, item]) => `${inner}${isObject ? `${safeJson(key)}: ` : ''}${payloadText(item, inner)}`,
  );
  const body = parts.length === 0 ? '' : `\n${parts.join(',\n')}\n${indent}`;
  return isObject ? `{${body}}` : `[${body}]`;
}
