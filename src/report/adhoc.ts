// Ansible's own layout for an ad-hoc command, which is that of its `minimal` and `oneline` callbacks.
import { pyStr } from '../python/repr';
import type { HostResult, Listener, Status } from '../runner/events';
import { printWarning } from './places';
import { printUncertainty } from './recap';
import { printRehearsal } from './rehearsal';
import { type ResultFormat, formatResult, resultJson } from './result-formats';
import { type DisplayOptions, outputLineText, printDiffs } from './results';
import type { Screen } from './screen';

const WORDS: Readonly<Record<Status, string>> = {
  ok: 'SUCCESS',
  changed: 'CHANGED',
  skipped: 'SKIPPED',
  failed: 'FAILED',
  unreachable: 'UNREACHABLE',
};
const COMMAND_ACTIONS = /^(ansible\.(builtin|legacy)\.)?(command|shell|raw)$/;

export function adhocReporter(screen: Screen, options: DisplayOptions, oneLine: boolean): Listener {
  return (event) => {
    if (event.type === 'warning') printWarning(screen, event.message, event.place);
    else if (event.type === 'message') screen.line(event.text);
    else if (event.type === 'output') screen.line(outputLineText(event));
    else if (event.type === 'recap') {
      printRehearsal(screen, event.rehearsal ?? [], options);
      printUncertainty(screen, event, options.verbosity);
    } else if (event.type === 'item-result') printDiffs(screen, event.diffs, options);
    else if (event.type === 'host-result') {
      printDiffs(screen, event.diffs, options);
      screen.line(resultText(event, oneLine, options.resultFormat), event.status);
      if (event.hint) screen.errorLine(`  hint: ${event.hint}`, 'failed');
    }
  };
}

function resultText({ host, status, result, shown, task }: HostResult, oneLine: boolean, format: ResultFormat): string {
  const word = WORDS[status];
  const field = (key: string): string => pyStr(result.get(key) ?? '');
  if (status === 'skipped') return `${host} | ${word}`;
  if (status === 'unreachable' && oneLine) return `${host} | ${word}!: ${field('msg')}`;
  const isCommand = COMMAND_ACTIONS.test(task.action) && !result.has('ansible_job_id');
  if (isCommand && status !== 'unreachable' && !(status === 'failed' && oneLine)) {
    const head = `${host} | ${word} | rc=${pyStr(result.get('rc') ?? -1)}`;
    if (!oneLine) return `${head} >>\n${field('stdout')}${field('stderr')}${field('msg')}`;
    const stream = (key: string): string => `(${key}) ${field(key).replaceAll('\n', '\\n').replaceAll('\r', '\\r')}`;
    return `${head} | ${stream('stdout')}${field('stderr') ? ` ${stream('stderr')}` : ''}`;
  }
  const mark = status === 'failed' || status === 'unreachable' ? '!' : '';
  const json = oneLine
    ? resultJson(result, shown ? 4 : 0).replaceAll('\n', '')
    : formatResult(shown ?? result, format, 4);
  return `${host} | ${word}${mark} => ${json}`;
}
