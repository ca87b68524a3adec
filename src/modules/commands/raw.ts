import type { CommandResult } from '../../host/host';
import { bytesToText } from '../../python/surrogates';
import { type ModuleResult, defineModule } from '../module';
import { runShown } from '../programs';
import { defaultShell } from './shell';

export const raw = defineModule({
  name: 'raw',
  summary: 'Run text in a shell and return its output untouched',
  effects: 'commands',
  toleratesUnknownOptions: true,
  supportsCheckMode: false,
  freeForm: 'cmd',
  options: {
    cmd: { type: 'str', required: true, summary: 'The text to run, given free-form' },
    executable: { type: 'str', summary: 'The shell; /bin/sh by default' },
  },
  async run({ cmd, executable }, context) {
    const { environment, signal } = context;
    const argv = [executable ?? defaultShell(context), '-c', cmd];
    return rawResult(await runShown(context, { argv, environment, signal }));
  },
});

export function rawResult({ code, stdout, stderr }: CommandResult): ModuleResult {
  const msg = code === 0 ? undefined : 'non-zero return code';
  return { changed: true, rc: code, stdout: bytesToText(stdout), stderr: bytesToText(stderr), msg };
}
