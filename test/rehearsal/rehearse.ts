// Runs a list of tasks as a rehearsal, and gives what the run said.
import { parse } from 'yaml';
import { project, tsible } from '../support/cli';

interface Options {
  flags?: string[];
  header?: object;
  files?: Record<string, string>;
  env?: Record<string, string>;
}

export function projectOf(vars: object, tasks: string, { header = {}, files = {} }: Options = {}) {
  return project({
    'hosts.json': JSON.stringify({ all: { hosts: { server: vars } } }),
    'play.yml': JSON.stringify([{ hosts: 'all', gather_facts: false, ...header, tasks: parse(tasks) }]),
    ...files,
  });
}

export const REHEARSE = ['run', 'play.yml', '-i', 'hosts.json', '--rehearse'];

export async function rehearse(vars: object, tasks: string, options: Options = {}) {
  const cwd = projectOf(vars, tasks, options);
  const run = await tsible([...REHEARSE, '--output', 'json', ...(options.flags ?? [])], { cwd, env: options.env });
  const events = run.stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const results = Object.fromEntries(
    events.filter(({ type }) => type === 'host-result').map((event) => [event.task.name, event]),
  );
  const recap = events.at(-1);
  const files = Object.fromEntries((recap.rehearsal?.[0]?.files ?? []).map((file) => [file.path, file]));
  const verdicts = Object.fromEntries(
    Object.entries(results).map(([name, { status, unknown }]) => [name, unknown ? 'not rehearsed' : status]),
  );
  return { ...run, cwd, results, verdicts, recap, files };
}
