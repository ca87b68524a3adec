// The changes that `pamd` makes to a service's rules.
import { formatRule, lineOf, type PamLine, type Rule } from './pam-file';

const STAMP = '# Updated by Ansible - ';

type RuleName = Pick<Rule, 'type' | 'control' | 'modulePath'>;

export interface PamEdit {
  readonly state: 'absent' | 'before' | 'after' | 'args_absent' | 'args_present' | 'updated';
  readonly target: RuleName;
  /** The rule to insert, or what the target becomes. */
  readonly wanted: RuleName;
  readonly arguments?: readonly string[];
}

/** `count` is how many of the matching rules it changed something for. */
export function editRules(lines: readonly PamLine[], edit: PamEdit): { lines: PamLine[]; count: number } {
  let count = 0;
  const edited = lines.flatMap((line, index) => {
    const replacement = isRule(line, edit.target) ? replacementFor(lines, index, edit) : undefined;
    if (replacement) count++;
    return replacement ?? [line];
  });
  return { lines: edited, count };
}

/** The file's text, with the time of the change on its second line as Ansible has it. */
export function stamped(lines: readonly PamLine[], time: string): string {
  const texts = lines.map(({ text }) => text).filter((text) => !text.startsWith(STAMP));
  texts.splice(1, 0, STAMP + time);
  return `${texts.join('\n')}\n`;
}

/** Nothing if the rule at `index` is as it should be. */
function replacementFor(lines: readonly PamLine[], index: number, edit: PamEdit): PamLine[] | undefined {
  const line = lines[index]!;
  const inserted = lineOf({ ...edit.wanted, arguments: edit.arguments ?? [] });
  if (edit.state === 'absent') return [];
  if (edit.state === 'before') {
    const previous = lines.slice(0, index).filter(hasEffect).at(-1);
    return isRule(previous, edit.wanted) ? undefined : [inserted, line];
  }
  if (edit.state === 'after') {
    const next = lines.slice(index + 1).find(hasEffect);
    return isRule(next, edit.wanted) ? undefined : [line, inserted];
  }
  const changed = changedRule(line.rule!, edit);
  return formatRule(changed) === formatRule(line.rule!) ? undefined : [lineOf(changed)];
}

function changedRule(rule: Rule, edit: PamEdit): Rule {
  const words = edit.arguments ?? [];
  if (edit.state === 'args_present') return { ...rule, arguments: withArguments(rule.arguments, words) };
  if (edit.state === 'args_absent') {
    return { ...rule, arguments: rule.arguments.filter((word) => !words.includes(word)) };
  }
  return { ...rule, ...edit.wanted, arguments: edit.arguments ?? rule.arguments };
}

/** A setting that is there takes its new value in place. New flags go before new settings. */
function withArguments(present: readonly string[], wanted: readonly string[]): string[] {
  const flags = wanted.filter((word) => settingName(word) === undefined);
  const settings = new Map(wanted.filter((word) => !flags.includes(word)).map((word) => [settingName(word), word]));
  const kept = present.map((word) => settings.get(settingName(word)) ?? word);
  const added = [...new Set([...flags, ...settings.values()])].filter((word) => !kept.includes(word));
  return [...kept, ...added];
}

function settingName(word: string): string | undefined {
  return /^([\w.-]+)=/.exec(word)?.[1];
}

function isRule(line: PamLine | undefined, { type, control, modulePath }: RuleName): boolean {
  return line?.rule?.type === type && line.rule.control === control && line.rule.modulePath === modulePath;
}

function hasEffect({ text }: PamLine): boolean {
  return !/^\s*(#|$)/.test(text);
}
