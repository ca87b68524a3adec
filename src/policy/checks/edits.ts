// Checks for edits that change a file again on every run.
import { parseBoolean } from '../../ansible/booleans';
import { UserText, writtenText } from '../../ansible/marked';
import { pyStr } from '../../python/repr';
import { type Dict, isDict } from '../../python/values';
import { type Call, argumentOf } from '../content/model';
import type { Finding } from '../findings';

export function* brokenLines(call: Call): Generator<Finding> {
  const line = call.native?.name === 'lineinfile' ? argumentOf(call, 'line') : undefined;
  const text = writtenText(line?.value);
  if (!line || text === undefined || text.includes('{%')) return;
  // With backrefs the line is never added.
  const hasBackrefs = parseBoolean(argumentOf(call, 'backrefs')?.value ?? false) !== false;
  const printed = line.value instanceof UserText ? text.replace(/\{\{.*?\}\}/gs, ' ') : text;
  // A line that replaces a match may bring its own ending.
  const replacesMatch = argumentOf(call, 'regexp') ?? argumentOf(call, 'search_string');
  if (hasBackrefs || !(replacesMatch ? printed.replace(/\n$/, '') : printed).includes('\n')) return;
  const message = "'line' holds a line break, so it never equals a line of the file and may be added on every run.";
  const fix = "Use blockinfile, or a loop with one line an item. To fold a long line, write '>-' rather than '>'.";
  yield { code: 'W401', message, place: line.place, fix };
}

export function* markersWithoutMark(call: Call): Generator<Finding> {
  const marker = call.native?.name === 'blockinfile' ? argumentOf(call, 'marker') : undefined;
  if (typeof marker?.value !== 'string' || marker.value.includes('{mark}')) return;
  const message = "'marker' has no {mark}, so the block's two ends look alike and it is added again on every run.";
  yield { code: 'W403', message, place: marker.place, fix: "Put {mark} in it, as in '# {mark} my block'." };
}

export function* loopedMarkers(call: Call, task: Dict): Generator<Finding> {
  const isLooped = [...task.keys()].map(pyStr).some((key) => key === 'loop' || key.startsWith('with_'));
  if (call.native?.name !== 'blockinfile' || !isLooped) return;
  const control = task.get('loop_control');
  const named = isDict(control) ? [control.get('loop_var'), control.get('index_var')] : [];
  const loopVariables = ['item', 'ansible_loop', ...named.filter((name) => typeof name === 'string')];
  const mayDiffer = (option: string): boolean => {
    const value = argumentOf(call, option)?.value;
    // One of the task's own variables may be made from the item.
    return value instanceof UserText && (task.has('vars') || loopVariables.some((name) => value.source.includes(name)));
  };
  const place = (argumentOf(call, 'marker') ?? argumentOf(call, 'path'))?.place;
  if (!place || ['path', 'marker', 'marker_begin', 'marker_end'].some(mayDiffer)) return;
  const message =
    'Every item of this loop has the same marker in the same file, so each block replaces the one before.';
  yield { code: 'W402', message, place, fix: "Put the item in the marker, as in '# {mark} {{ item.name }}'." };
}
