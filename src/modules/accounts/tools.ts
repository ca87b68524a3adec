// What `user` and `group` share: the host's account tools, and its group entries.
import type { Survey } from '../facts/survey';
import { Foreseen } from '../forecast/foreseen';
import { type ModuleContext, ModuleFailure, NotNative } from '../module';
import { type Output, runProgram } from '../programs';

export interface Group {
  readonly name: string;
  /** Unknown for a group that a dry run has not really made. */
  readonly gid?: number;
  readonly members: readonly string[];
}

/** `null` for one that would be gone. */
export const foreseenGroups = new Foreseen<Group | null>('group');

export function groupsIn(survey: Survey, section: string): Group[] {
  return survey.lines(section).map((line) => {
    const [name = '', , gid, members = ''] = line.split(':');
    return { name, gid: Number(gid), members: members.split(',') };
  });
}

/** getent takes a number for an id, but the account that is asked for is the one of that name. */
export function isEntryFor(name: string, entryName: string): boolean {
  return !/^\d+$/.test(name) || entryName === name;
}

export function checkPlatform(survey: Survey, local: boolean): void {
  const system = survey.text('system');
  if (system !== 'Linux') throw new NotNative(`tsible does not manage accounts on ${system}`);
  if (!survey.has('getent')) throw new NotNative('managing accounts needs getent on the host');
  if (local) throw new NotNative("local: true needs libuser's tools, which tsible does not drive");
}

/** BusyBox has adduser and addgroup, which can do less. */
export function needProgram(survey: Survey, program: string): void {
  if (!survey.has(program)) throw new NotNative(`this change needs ${program} on the host`);
}

/** The flags that override /etc/login.defs for one command. */
export function loginDefaults(settings: Readonly<Record<string, number | undefined>>): string[] {
  return Object.entries(settings).flatMap(([name, value]) => (value === undefined ? [] : ['-K', `${name}=${value}`]));
}

/** A command line, and what to give it on its standard input. */
export interface Step {
  readonly argv: readonly string[];
  readonly stdin?: string;
}

/** Stops at the first that fails. Gives all that they printed. */
export async function runSteps(context: ModuleContext, name: string, steps: readonly Step[]): Promise<Output> {
  let [stdout, stderr] = ['', ''];
  for (const { argv, stdin } of steps) {
    const output = await runProgram(context, argv, { stdin });
    if (output.rc !== 0) throw new ModuleFailure(output.stderr, { name, rc: output.rc });
    stdout += output.stdout;
    stderr += output.stderr;
  }
  return { rc: 0, stdout, stderr };
}
