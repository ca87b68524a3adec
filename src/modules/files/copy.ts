import { PyBytes } from '../../python/bytes';
import { dumpJson } from '../../python/json';
import { pyStr } from '../../python/repr';
import { textToBytes } from '../../python/surrogates';
import { type Value, isDict } from '../../python/values';
import { assumedFile } from '../forecast/missing-file';
import { ModuleFailure, defineModule } from '../module';
import { decryptOption } from './common/options';
import { copyFromController } from './copy/from-controller';
import { installFile } from './copy/install';
import { copyOnHost } from './copy/on-host';
import { installOptions } from './copy/options';
import { bytesSource } from './copy/source';
import { looksOfInstall } from './common/looks';

export const copy = defineModule({
  name: 'copy',
  summary: 'Put a file, a tree or given content on the host.',
  effects: 'files',
  batches: true,
  looksAt: looksOfInstall,
  options: {
    src: { type: 'str', summary: 'A file or directory, looked for in files/. Ending in / it means the contents.' },
    content: { type: 'raw', summary: 'The content itself. A list or a dict is written as JSON.' },
    remote_src: { type: 'bool', default: false, summary: 'src is on the host.' },
    ...decryptOption,
    ...installOptions,
  },
  missingFailure: (has) => ({
    msg: has('src') || has('content') ? 'dest is required' : 'src (or content) is required',
  }),
  assumedResult: (args) => ({ dest: args.dest, src: args.src, checksum: '', md5sum: '', ...assumedFile(args) }),
  async run(args, context) {
    const { src, content, dest } = args;
    if (dest === '') throw new ModuleFailure('dest is required').withCode('option-missing');
    if (src && content !== undefined)
      throw new ModuleFailure('src and content are mutually exclusive').withCode('option-conflict');
    if (src) return args.remote_src ? copyOnHost(context, src, args) : copyFromController(context, src, args);
    if (content === undefined) throw new ModuleFailure('src (or content) is required').withCode('option-missing');
    // Ansible passes content through a private temporary file, whose mode is then the one to preserve.
    const source = bytesSource('dynamically generated', contentBytes(content), 0o600);
    return (await installFile(context, { dest, source, args })).result;
  },
});

export function contentBytes(content: Value): Buffer {
  if (content instanceof PyBytes) return content.bytes;
  return textToBytes(Array.isArray(content) || isDict(content) ? dumpJson(content) : pyStr(content));
}
