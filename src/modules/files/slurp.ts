import { defineModule, ModuleFailure } from '../module';
import { looksAtPath } from './common/looks';

export const slurp = defineModule({
  name: 'slurp',
  summary: "Give a file's content as base64.",
  effects: 'none',
  batches: true,
  looksAt: (task) => looksAtPath(task, task.option('src'), { content: true }),
  options: { src: { type: 'path', required: true, aliases: ['path'], summary: 'The file on the host.' } },
  async run({ src }, { host, templar }) {
    const { target, content, obstacle } = await host.inspect(src, { content: true });
    if (content) return { changed: false, content: content.toString('base64'), source: src, encoding: 'base64' };
    if (target?.type === 'directory') throw new ModuleFailure(`source is a directory and must be a file: ${src}`);
    if (target || obstacle === 'EACCES') throw new ModuleFailure(`file is not readable: ${src}`);
    const notFound = templar.semantics.structuredFailures ? 'File not found' : 'file not found';
    throw new ModuleFailure(`${notFound}: ${src}`).withCode('path-missing');
  },
});
