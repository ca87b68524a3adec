// Ansible's programs take any unambiguous start of a flag, and `-i=hosts`. This spells such arguments out.
import type { Command, Option } from 'commander';
import { ExitCode, TsibleError } from '../errors/error';
import { FLAG_ALIASES } from './flags';

/** A start that fits both one of these and one of Ansible's flags means Ansible's, as it does there. */
const OWN_FLAGS =
  /^--(check-isolated|compare-with|fail-on-change|journal.*|junit|report|slice.*|policy|ansible-version|html|stream|rehearse.*)$/;

export interface Spelled {
  readonly args: string[];
  /** `--version` stands among the flags, and not as the value of one. */
  readonly asksVersion: boolean;
}

export function spellOut(top: Command, written: readonly string[]): Spelled {
  const args: string[] = [];
  let command = top;
  let asksVersion = false;
  let isValue = false;
  for (const [index, word] of written.entries()) {
    if (word === '--' && !isValue) return { args: [...args, ...written.slice(index)], asksVersion };
    if (isValue || !/^-./.test(word)) {
      if (!isValue) command = command.commands.find((below) => below.name() === word) ?? command;
      args.push(word);
      isValue = false;
      continue;
    }
    const words = word.startsWith('--') ? [longFlag(command, word)] : shortFlags(command, word);
    asksVersion ||= words[0] === '--version';
    isValue = words.length === 1 && awaitsValue(command, words[0]!);
    args.push(...words);
  }
  return { args, asksVersion };
}

function longFlag(command: Command, word: string): string {
  const [start = ''] = word.split('=', 1);
  const known = [...command.options.flatMap((option) => option.long ?? []), '--help', '--version'];
  if (known.includes(start)) return word;
  const fitting = [
    ...new Set(known.filter((flag) => flag.startsWith(start)).map((flag) => FLAG_ALIASES.get(flag) ?? flag)),
  ];
  const ofAnsible = fitting.filter((flag) => !OWN_FLAGS.test(flag));
  const [meant, other] = ofAnsible.length > 0 ? ofAnsible : fitting;
  if (other === undefined) return meant === undefined ? word : meant + word.slice(start.length);
  throw new TsibleError(`ambiguous option: ${start} could match ${fitting.join(', ')}`, {
    code: 'usage',
    exitCode: ExitCode.usage,
  });
}

function shortFlags(command: Command, word: string): string[] {
  return word[2] === '=' && shortOption(command, word[1]!)?.required ? [word.slice(0, 2), word.slice(3)] : [word];
}

/** In a cluster such as `-bi`, the first flag that takes a value takes the rest of the word, or else the next word. */
function awaitsValue(command: Command, flag: string): boolean {
  if (flag.startsWith('--')) return command.options.some((option) => option.long === flag && option.required);
  const letters = [...flag.slice(1)];
  return letters.findIndex((letter) => shortOption(command, letter)?.required) === letters.length - 1;
}

function shortOption(command: Command, letter: string): Option | undefined {
  return command.options.find((option) => option.short === `-${letter}`);
}
