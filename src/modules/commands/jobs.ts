// Commands that `async` with `poll: 0` leaves running on the host.
import { expandPath } from '../../host/expand';
import type { Command, Host } from '../../host/host';
import { joinPath } from '../../python/paths';
import { ModuleFailure, type ModuleResult } from '../module';
import { type CommandRecord, finishedResult } from './finished';
import JOB_SCRIPT from './job.sh';

const FORMAT_VERSION = 1;

interface JobRecord extends Omit<CommandRecord, 'ended'> {
  readonly tsible_job: number;
}

export interface JobRequest extends Pick<CommandRecord, 'shown' | 'strip'> {
  readonly id: string;
  readonly seconds: number;
}

export async function jobFile(host: Host, id: string): Promise<string> {
  if (!/^\w[\w.]*$/.test(id)) throw new ModuleFailure(`'${id}' is not a job id`);
  return joinPath(await expandPath(host, '~/.ansible_async'), id);
}

export async function startJob(
  host: Host,
  command: Command,
  { id, seconds, shown, strip }: JobRequest,
): Promise<ModuleResult> {
  const file = await jobFile(host, id);
  const record: JobRecord = { tsible_job: FORMAT_VERSION, shown, strip, started: Date.now() };
  const argv = [
    '/bin/sh',
    '-c',
    JOB_SCRIPT,
    'sh',
    file,
    JSON.stringify(record),
    String(Math.ceil(seconds)),
    ...command.argv,
  ];
  const { code, stderr } = await host.run({ ...command, argv, warm: undefined });
  if (code !== 0) throw new ModuleFailure(`could not start the job: ${stderr.toString().trim()}`);
  return { changed: true, failed: false, started: 1, finished: 0, ansible_job_id: id, results_file: file };
}

/** The job's result so far, or nothing if there is no such job. */
export async function readJob(host: Host, file: string): Promise<ModuleResult | undefined> {
  const read = (ending: string): ReturnType<Host['inspect']> => host.inspect(file + ending, { content: true });
  const [described, status] = await Promise.all([read(''), read('.rc')]);
  if (!described.content) return undefined;
  const record = parseRecord(described.content, file);
  if (!status.content) return { finished: 0, stdout: '', stderr: '' };
  const [stdout, stderr] = await Promise.all([read('.stdout'), read('.stderr')]);
  const output = { stdout: stdout.content ?? Buffer.alloc(0), stderr: stderr.content ?? Buffer.alloc(0) };
  const ended = record.started + (status.target!.mtime - described.target!.mtime) * 1000;
  return {
    finished: 1,
    ...finishedResult({ code: Number(status.content.toString()), ...output }, { ...record, ended }),
  };
}

export async function eraseJob(host: Host, file: string): Promise<void> {
  await host.apply(
    ['', '.stdin', '.stdout', '.stderr', '.rc'].map((ending) => ({ kind: 'remove', path: file + ending })),
  );
}

function parseRecord(content: Buffer, file: string): JobRecord {
  if (!content.toString().startsWith(`{"tsible_job":${FORMAT_VERSION},`)) {
    throw new ModuleFailure(`${file} is not a job that this version of tsible started`);
  }
  try {
    return JSON.parse(content.toString()) as JobRecord;
  } catch {
    throw new ModuleFailure(`${file} is damaged`);
  }
}
