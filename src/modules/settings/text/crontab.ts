// cron's edits, as functions of a crontab's text.
import { TsibleError } from '../../../errors/error';
import { rstrip } from '../../../python/text';

const LABEL = '#Ansible: ';

export interface CrontabEdit {
  readonly name: string;
  /** Whether the entry is a variable, not a job. */
  readonly env?: boolean;
  /** The entry's whole line. Without one, the entry is removed. */
  readonly line?: string;
  readonly insertafter?: string;
  readonly insertbefore?: string;
}

export function editCrontab(text: string, edit: CrontabEdit): string {
  const lines = linesOfCrontab(text);
  const edited = edit.env ? editVariable(lines, edit) : editJob(lines, edit);
  const isSame = edited.length === lines.length && edited.every((line, index) => line === lines[index]);
  // cron passes over a last line that has no ending.
  if (isSame && (text === '' || /[\r\n]$/.test(text))) return text;
  return edited.length === 0 ? '' : `${rstrip(edited.join('\n'), '\r\n')}\n`;
}

export function namesIn(text: string): { jobs: string[]; envs: string[] } {
  const lines = linesOfCrontab(text);
  return {
    jobs: lines.filter((line) => line.startsWith(LABEL)).map((line) => line.slice(LABEL.length)),
    envs: lines.filter((line) => /^\S+=/.test(line)).map((line) => line.split('=')[0]!),
  };
}

function linesOfCrontab(text: string): string[] {
  return text === '' ? [] : text.replace(/(\r\n?|\n)$/, '').split(/\r\n?|\n/);
}

function editJob(lines: readonly string[], { name, line }: CrontabEdit): string[] {
  const label = LABEL + name;
  const entry = line === undefined ? [] : [label, line];
  if (!lines.includes(label)) return line === undefined ? [...lines] : addJob(lines, label, line);
  const edited: string[] = [];
  for (let index = 0; index < lines.length; index++) {
    if (lines[index] !== label) {
      edited.push(lines[index]!);
      continue;
    }
    edited.push(...entry);
    // A label that has lost its job must not take the next job's label for it.
    if (!lines[index + 1]?.startsWith(LABEL)) index++;
  }
  return edited;
}

/** The same job, written by hand or under no name, is adopted instead of being added again. */
function addJob(lines: readonly string[], label: string, job: string): string[] {
  const unnamed = `${LABEL}None`;
  const isFree = (above = ''): boolean => above === unnamed || !above.startsWith(LABEL);
  const index = lines.findIndex((line, at) => line === job && isFree(lines[at - 1]));
  if (index < 0) return [...lines, label, job];
  return lines[index - 1] === unnamed ? lines.with(index - 1, label) : lines.toSpliced(index, 0, label);
}

function editVariable(lines: readonly string[], { name, line, insertafter, insertbefore }: CrontabEdit): string[] {
  const sets = (variable: string) => (candidate: string) => candidate.startsWith(`${variable}=`);
  if (lines.some(sets(name))) return lines.flatMap((old) => (sets(name)(old) ? (line ?? []) : old));
  if (line === undefined) return [...lines];
  const neighbour = insertafter || insertbefore;
  if (!neighbour) return [line, ...lines];
  const index = lines.findIndex(sets(neighbour));
  if (index < 0) throw new TsibleError(`Variable named '${neighbour}' not found.`, { code: 'module-failed' });
  return lines.toSpliced(insertafter ? index + 1 : index, 0, line);
}
