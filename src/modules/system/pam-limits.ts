import { writeOptions } from '../files/common/options';
import { type Args, defineModule, ModuleFailure, type OptionTable } from '../module';
import { badValue, checkWord } from './checks';
import { editConfig } from './edit-config';
import { editLimits, faultOfValue, type Limit } from './text/limits';

const ITEMS = `core data fsize memlock nofile rss stack cpu nproc as maxlogins maxsyslogins priority locks sigpending
  msgqueue nice rtprio chroot`.split(/\s+/);

const options = {
  domain: { type: 'str', required: true, summary: 'A user, an @group, * or a range of ids.' },
  limit_type: { type: 'str', required: true, choices: ['soft', 'hard', '-'], summary: 'Which limit; - is both.' },
  limit_item: { type: 'str', required: true, choices: ITEMS, summary: 'What is limited.' },
  value: { type: 'str', required: true, summary: 'A number, or unlimited.' },
  use_max: { type: 'bool', default: false, summary: "Keep the file's value if it is greater." },
  use_min: { type: 'bool', default: false, summary: "Keep the file's value if it is less." },
  comment: { type: 'str', default: '', summary: 'A comment for the line, written when its value is.' },
  dest: { type: 'str', default: '/etc/security/limits.conf', summary: 'The file to edit. Its directory must exist.' },
  backup: writeOptions.backup,
} as const satisfies OptionTable;

export const pamLimits = defineModule({
  name: 'pam_limits',
  collection: 'community.general',
  summary: 'Set a resource limit in limits.conf.',
  effects: 'files',
  batches: true,
  options,
  async run(args, context) {
    const limit = limitOf(args);
    const { outcome, before, changed, backupFile } = await editConfig(context, {
      path: args.dest,
      args: { backup: args.backup },
      edit: (text = '') => editLimits(text, limit, args.dest),
    });
    return { changed, msg: outcome.line, diff: { before: before ?? '', after: outcome.text }, backup_file: backupFile };
  },
});

function limitOf(args: Args<typeof options>): Limit {
  const { domain, limit_type: type, limit_item: item, value, comment } = args;
  if (args.use_max && args.use_min) {
    throw new ModuleFailure('Cannot use use_min and use_max at the same time.').withCode('option-conflict');
  }
  const fault = faultOfValue(item, value);
  if (fault) throw badValue(fault);
  checkWord('domain', domain);
  checkWord('value', value);
  if (/[\r\n]/.test(comment.trimEnd())) throw badValue('comment must not hold a line break');
  const limit = { domain, type, item, value, comment: comment.trimEnd() };
  if (args.use_max) return { ...limit, keep: 'greater' };
  return args.use_min ? { ...limit, keep: 'lesser' } : limit;
}
