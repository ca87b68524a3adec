import { basename } from '../../python/paths';
import { defineModule, ModuleFailure, NO_TRACEBACK } from '../module';
import { decryptOption } from './common/options';
import { installFile } from './copy/install';
import { installOptions } from './copy/options';
import { renderOptions, renderSource } from './copy/render';
import { looksOfInstall } from './common/looks';

export const template = defineModule({
  name: 'template',
  rendersFile: 'src',
  summary: 'Render a template and put the result on the host.',
  effects: 'files',
  batches: true,
  looksAt: looksOfInstall,
  options: {
    ...renderOptions,
    ...decryptOption,
    ...installOptions,
    state: { type: 'str', summary: 'Refused, as in Ansible.' },
    remote_src: { type: 'bool', summary: 'Possible only where the host is the controller, and then without effect.' },
  },
  missingFailure: () => ({ msg: 'src and dest are required', exception: NO_TRACEBACK }),
  async run(args, context) {
    if (args.state !== undefined) {
      const refusal = new ModuleFailure(
        "'state' cannot be specified on a template",
        { exception: NO_TRACEBACK },
        'Use the file module to remove a file.',
      );
      throw refusal.withCode('option-unknown');
    }
    if (args.remote_src && context.host.machine !== context.controller.machine) {
      throw new ModuleFailure('remote_src cannot be used with template', {}, 'A template is always on the controller.');
    }
    const source = await renderSource(context, args);
    return (await installFile(context, { dest: args.dest, fileName: basename(source.name), source, args })).result;
  },
});
