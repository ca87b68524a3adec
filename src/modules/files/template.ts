import { basename } from '../../python/paths';
import { defineModule, ModuleFailure } from '../module';
import { decryptOption } from './common/options';
import { installFile } from './copy/install';
import { installOptions } from './copy/options';
import { renderOptions, renderSource } from './copy/render';

export const template = defineModule({
  name: 'template',
  rendersFile: 'src',
  summary: 'Render a template and put the result on the host.',
  effects: 'files',
  batches: true,
  options: {
    ...renderOptions,
    ...decryptOption,
    ...installOptions,
    remote_src: { type: 'bool', summary: 'Possible only where the host is the controller, and then without effect.' },
  },
  async run(args, context) {
    if (args.remote_src && context.host.machine !== context.controller.machine) {
      throw new ModuleFailure('remote_src cannot be used with template', {}, 'A template is always on the controller.');
    }
    const source = await renderSource(context, args);
    return (await installFile(context, { dest: args.dest, fileName: basename(source.name), source, args })).result;
  },
});
