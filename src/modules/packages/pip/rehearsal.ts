// In a rehearsal, pip has the network only to download, so that what it installs cannot use it.
import { type PipTask, run } from './program';

const ONLY_FOR_INSTALLING = ['-U', '--upgrade', '--force-reinstall', '--user', '-e'];

/** Downloads what `words` would install, and gives the task that installs it from there. */
export async function withWheelsAtHand(
  task: PipTask,
  program: readonly string[],
  [verb, ...words]: readonly string[],
): Promise<PipTask> {
  const { context, setting } = task;
  if (!context.rehearsal || verb !== 'install') return task;
  const folder = `/var/tmp/tsible-wheels.${(await context.host.identity()).uid}`;
  const wanted = words.filter((word) => !ONLY_FOR_INSTALLING.includes(word));
  const download = [...program, 'download', '--only-binary', ':all:', '--dest', folder, ...wanted];
  const { rc } = await run({ ...task, setting: { ...setting, usesNetwork: true } }, download);
  const variables: Record<string, string> =
    rc === 0 ? { PIP_NO_INDEX: '1', PIP_FIND_LINKS: folder } : { PIP_RETRIES: '0' };
  return { ...task, setting: { ...setting, environment: { ...setting.environment, ...variables } } };
}
