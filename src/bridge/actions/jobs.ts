// A module that a plugin leaves running on the host, to ask after it later, perhaps over a new connection.
import { delegating } from '../../host/delegate';
import type { Host } from '../../host/host';
import { eraseJob, jobFile, startJob } from '../../modules/commands/jobs';
import type { ModuleContext } from '../../modules/context';
import { type Dict, dictOf } from '../../python/values';
import { readResult } from '../modules/result';

/**
 * Ansible lets a job outlive its limit by some seconds, and plugins count on it: `iptables_state` waits out the whole
 * limit before it rolls back rules that lock the controller out.
 */
const GRACE_SECONDS = 30;

/** A host on which a program is started and left. It answers as a module that has started would. */
export function detaching(host: Host, job: { readonly id: string; readonly seconds: number }): Host {
  return {
    ...delegating(host),
    async run(command) {
      const started = await startJob(host, command, { id: job.id, seconds: job.seconds + GRACE_SECONDS, shown: 'a module', strip: false });
      return { code: 0, stdout: Buffer.from(`${JSON.stringify(started)}\n`), stderr: Buffer.alloc(0) };
    },
  };
}

/** What the `async_status` module says of such a job. */
export async function jobStatus(context: ModuleContext, id: string, cleansUp: boolean): Promise<Dict> {
  const { host } = context;
  const file = await jobFile(host, id);
  const common = { ansible_job_id: id, results_file: file, started: 1 };
  if (cleansUp) {
    await eraseJob(host, file);
    return dictOf({ ansible_job_id: id, erased: file });
  }
  const read = async (ending: string): Promise<Buffer | undefined> =>
    (await host.inspect(file + ending, { content: true })).content;
  const [status, stdout = Buffer.alloc(0), stderr = Buffer.alloc(0)] = await Promise.all(
    ['.rc', '.stdout', '.stderr'].map(read),
  );
  if (!status) return dictOf({ ...common, finished: 0 });
  return dictOf({
    ...readResult({ code: Number(status.toString()), stdout, stderr }, context),
    ...common,
    finished: 1,
  });
}
