// Runs one list of tasks with tsible and with Ansible, each on a scratch host of its own.
import { spawn } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { parse, stringify } from 'yaml';
import { CLI, cleanEnvironment, finished, project, ROOT } from './cli';
import { needs } from './needs';
import { canMakeScratchHost } from './scratch';

const SCRATCH_HOST = join(import.meta.dirname, 'scratch-host');
const APT_CACHE = '/var/cache/apt/archives';
const DIVIDER = '--- results ---';
export const TOOLS = { tsible: `${process.execPath} ${CLI} run`, ansible: 'ansible-playbook' };
const ANSIBLE_ONLY_KEYS = ['invocation', 'warnings', 'deprecations', 'exception'];

const INVENTORY = 'here ansible_connection=local ansible_pipelining=true ansible_python_interpreter=/usr/bin/python3\n';

export type Tool = keyof typeof TOOLS;
export type Result = Record<string, unknown>;
export type Results = Record<string, Result>;

export interface Scenario {
  /** A shell script that prepares the host. */
  setUp?: string;
  /** A YAML list of tasks, each with a name of its own. A failure does not stop the rest. */
  tasks: string;
  flags?: string;
}

export function canUseScratchHosts(...wanted: string[]) {
  return needs('root', 'unshare', 'ip', ...wanted) && canMakeScratchHost();
}

/** Whether apt has downloaded a package, so that a scratch host can install it with no network. */
export function isCached(name: string) {
  const cached = existsSync(APT_CACHE) && readdirSync(APT_CACHE).some((file) => file.startsWith(`${name}_`));
  if (!cached) console.warn(`Skipping tests that need: apt-get install --download-only ${name}`);
  return cached;
}

export function readBeside(folder: string, name: string) {
  return readFileSync(join(folder, name), 'utf8');
}

/** Runs a script on a new scratch host, in a folder with these files. `$PLAYBOOK` is the tool's command. */
export async function onScratchHost(tool: Tool, script: string, files: Record<string, string> = {}) {
  const folder = project({ hosts: INVENTORY, ...files });
  const env = { ...cleanEnvironment('/root'), PLAYBOOK: `${TOOLS[tool]} -i ${folder}/hosts`, ROOT };
  const child = spawn(SCRATCH_HOST, ['sh', '-ec', `cd ${folder}\n${script}`], { cwd: ROOT, env });
  child.stdin.end();
  const { code, stdout, stderr } = await finished(child);
  expect(code, stdout + stderr).toBe(0);
  return stdout;
}

/** Each task's result, by the task's name. */
export async function resultsOf(tool: Tool, { setUp = '', tasks, flags = '' }: Scenario): Promise<Results> {
  const script = `. ./set-up.sh\n$PLAYBOOK ${flags} play.yml 2>&1 | cat\necho '${DIVIDER}'\ncat /tmp/results.json`;
  const files = { 'set-up.sh': setUp, 'play.yml': playThatSaves(tasks, '/tmp/results.json') };
  const output = await onScratchHost(tool, script, files);
  return savedResults(tasks, output.split(DIVIDER)[1]!);
}

/** A playbook that runs the tasks, and then writes their results to `dest`. `keywords` go on that last task. */
export function playThatSaves(tasks: string, dest: string, keywords = {}) {
  const listed: object[] = parse(tasks, { version: '1.1' });
  const registered = listed.map((task, index) => ({ ...task, register: `r${index}`, ignore_errors: true }));
  const all = listed.map((_, index) => `r${index}`).join(', ');
  const save = { copy: { dest, content: `{{ [${all}] | to_json }}` }, check_mode: false, ...keywords };
  const play = [{ hosts: 'all', gather_facts: false, tasks: [...registered, save] }];
  return stringify(play, { version: '1.1', lineWidth: 0, aliasDuplicateObjects: false });
}

export function savedResults(tasks: string, json: string): Results {
  const listed: { name: string }[] = parse(tasks, { version: '1.1' });
  const results: Result[] = JSON.parse(json);
  for (const result of results) for (const key of ANSIBLE_ONLY_KEYS) delete result[key];
  return Object.fromEntries(listed.map(({ name }, index) => [name, results[index]!]));
}

/**
 * Holds tsible's results to Ansible's, after `steady` has taken out what differs from run to run. Ansible is slow, so
 * its results are kept in the file `recording`; with TSIBLE_RECORD=1 it runs again, and the file is written anew.
 */
export async function expectSameResults(
  recording: URL,
  scenario: Scenario,
  steady: (result: Result, name: string) => Result = (result) => result,
) {
  const comparable = (results: Results) =>
    Object.fromEntries(Object.entries(results).map(([name, result]) => [name, steady(untimed(result), name)]));
  if (process.env.TSIBLE_RECORD) {
    writeFileSync(recording, `${JSON.stringify(comparable(await resultsOf('ansible', scenario)), null, 2)}\n`);
  }
  const ours = await resultsOf('tsible', scenario);
  expect(comparable(ours)).toEqual(JSON.parse(readFileSync(recording, 'utf8')));
  return ours;
}

/** Holds a dry run to the real one, task by task. What the `snapshot` script prints must be the same after a dry run. */
export async function expectTrueForecast({ setUp = '', tasks }: Scenario, snapshot: string) {
  const look = (name: string) => `- ${JSON.stringify({ name, shell: `${snapshot}; true`, check_mode: false })}`;
  const scenario = { setUp, tasks: [look('before'), tasks, look('after')].join('\n') };
  const dry = await resultsOf('tsible', { ...scenario, flags: '--check' });
  const real = await resultsOf('tsible', scenario);
  const verdicts = (results: Results) =>
    Object.entries(results).map(([name, { changed, failed }]) => `${name}: changed=${changed} failed=${failed}`);
  expect(verdicts(dry)).toEqual(verdicts(real));
  expect(dry.after!.stdout).toBe(dry.before!.stdout);
  expect(real.after!.stdout).not.toBe(real.before!.stdout);
}

export function without(result: Result, ...keys: string[]): Result {
  return Object.fromEntries(Object.entries(result).filter(([key]) => !keys.includes(key)));
}

export function untimed(result: Result) {
  return without(result, 'start', 'end', 'delta', 'stdout_lines', 'stderr_lines');
}
