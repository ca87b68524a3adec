// The hosts and tags that completion offers, read from the project that the command line names.
import type { Command } from 'commander';
import { loadPlaybook } from '../playbook/playbook';
import { Project } from '../project/project';
import { Keyring } from '../vault/keyring';
import type { ProjectFlags } from './flags';
import { tagsOfPlay } from './listings';
import { configure } from './setup';

export const NAME_KINDS = ['hosts', 'tags'] as const;

export type NameKind = (typeof NAME_KINDS)[number];

/** A shell expands what it is offered, so a name that could mean something to it is left out. */
const PLAIN_WORD = /^[\p{L}\p{N}_.,@+-]+$/u;

/** `current` is the word being typed, and `earlier` holds those between the program's name and it. */
export function namesToOffer(kind: NameKind, program: Command, current: string, earlier: readonly string[]): string[] {
  const { flags, operands } = readCommandLine(program, earlier);
  const project = new Project({
    config: configure({ verbose: 0 }),
    // Pressing Tab must never ask for a password.
    keyring: new Keyring([]),
    inventory: flags.inventory ?? [],
    extraVars: flags.extraVars ?? [],
    listener: () => {},
  });
  const names = kind === 'hosts' ? hostsAndGroups(project) : tagsIn(project, operands);
  const listSoFar = current.slice(0, current.lastIndexOf(',') + 1);
  const words = [...new Set(names)].sort().map((name) => listSoFar + name);
  return words.filter((word) => PLAIN_WORD.test(word));
}

function readCommandLine(program: Command, earlier: readonly string[]): { flags: ProjectFlags; operands: string[] } {
  const commandNamed = (name?: string): Command | undefined => program.commands.find((one) => one.name() === name);
  const named = commandNamed(earlier[0]);
  const command = named ?? commandNamed('adhoc')!;
  // Bash gives `--flag=value` as three words.
  const words = earlier.slice(named ? 1 : 0).filter((word) => word !== '=');
  const isValueBeingTyped = words.at(-1)?.startsWith('-');
  const { operands } = command.parseOptions(isValueBeingTyped ? words.slice(0, -1) : words);
  return { flags: command.opts(), operands };
}

function hostsAndGroups({ inventory }: Project): string[] {
  return [...inventory.hosts.keys(), ...inventory.groups.keys()];
}

function tagsIn(project: Project, playbooks: readonly string[]): string[] {
  const plays = playbooks.flatMap((path) => loadPlaybook(path, project).plays);
  return plays.flatMap((play) => tagsOfPlay(project, play));
}
