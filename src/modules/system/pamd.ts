import { joinPath } from '../../python/paths';
import { NOT_IDEMPOTENT } from '../context';
import { writeOptions } from '../files/common/options';
import { MissingFile } from '../forecast/missing-file';
import { type Args, defineModule, ModuleFailure, type OptionTable } from '../module';
import { badValue, checkWord, requireForState } from './checks';
import { editConfig } from './edit-config';
import { editRules, type PamEdit, stamped } from './text/pam-edit';
import { checkControl, parsePamFile, plainControl, RULE_TYPES, splitArguments } from './text/pam-file';

const options = {
  name: { type: 'str', required: true, summary: "The service's file, such as common-auth." },
  type: { type: 'str', required: true, choices: RULE_TYPES, summary: 'The type of the rule to look for.' },
  control: { type: 'str', required: true, summary: 'Its control, such as required or [default=die].' },
  module_path: { type: 'str', required: true, summary: 'Its module, such as pam_unix.so.' },
  new_type: { type: 'str', choices: RULE_TYPES, summary: 'The type of the new or updated rule.' },
  new_control: { type: 'str', summary: 'The control of the new or updated rule.' },
  new_module_path: { type: 'str', summary: 'The module of the new or updated rule.' },
  module_arguments: { type: 'strings', summary: 'The arguments to set, add or remove.' },
  state: {
    type: 'str',
    default: 'updated',
    choices: ['absent', 'before', 'after', 'args_absent', 'args_present', 'updated'],
    summary: 'Remove the rule, insert another beside it, change its arguments, or update it.',
  },
  path: { type: 'path', default: '/etc/pam.d', summary: 'The folder of the service files.' },
  backup: writeOptions.backup,
} as const satisfies OptionTable;

export const pamd = defineModule({
  name: 'pamd',
  collection: 'community.general',
  summary: 'Change, insert or remove a rule of a PAM service.',
  effects: 'files',
  batches: true,
  options,
  async run(args, context) {
    const edit = editOf(args);
    const path = args.name.startsWith('/') ? args.name : joinPath(args.path, args.name);
    const time = new Date().toISOString().replace('Z', '000');
    const { outcome, changed, backupFile, diff } = await editConfig(context, {
      path,
      args: { backup: args.backup },
      edit(text) {
        if (text === undefined) throw missingService(path);
        const { lines, count } = editRules(parsePamFile(text), edit);
        let number = 1;
        for (const line of lines) {
          if (line.rule) checkControl(line.rule, `${path}:${number}`);
          number += line.text.split('\n').length;
        }
        return { text: count > 0 ? stamped(lines, time) : text, count };
      },
    });
    if (changed && editRules(parsePamFile(outcome.text), edit).count > 0) {
      context.warn(`This edit is not idempotent, and will change ${path} again on the next run.`, NOT_IDEMPOTENT);
    }
    return { changed, change_count: outcome.count, backupdest: backupFile ?? '', diff };
  },
});

function editOf(args: Args<typeof options>): PamEdit {
  const { state } = args;
  if (state === 'before' || state === 'after') requireForState(args, 'new_control', 'new_type', 'new_module_path');
  if (state === 'args_present' || state === 'args_absent') requireForState(args, 'module_arguments');
  if (args.new_module_path) checkWord('new_module_path', args.new_module_path);
  const words = args.module_arguments?.flatMap(splitArguments);
  if (words?.some((word) => /[\r\n]|\\$/.test(word))) {
    throw badValue('module_arguments must not hold a line break, or end in a backslash');
  }
  if (state === 'args_present' && words?.some((word) => word.startsWith('['))) {
    throw new ModuleFailure(
      "Unable to process bracketed '[' complex arguments with 'args_present'. Please use 'updated'.",
    ).withCode('option-value');
  }
  const target = { type: args.type, control: plainControl(args.control), modulePath: args.module_path };
  const wanted = {
    type: args.new_type ?? target.type,
    control: plainControl(args.new_control || target.control),
    modulePath: args.new_module_path || target.modulePath,
  };
  return { state, target, wanted, arguments: words };
}

function missingService(path: string): MissingFile {
  const reason = `[Errno 2] No such file or directory: '${path}'`;
  return new MissingFile(path, `Unable to open/read PAM module file ${path} with error ${reason}.`);
}
