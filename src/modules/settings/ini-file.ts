import { pyStr } from '../../python/repr';
import { bytesToText, textToBytes } from '../../python/surrogates';
import { type Value, isDict } from '../../python/values';
import { coerce } from '../coerce';
import { NOT_IDEMPOTENT } from '../context';
import { describePath } from '../files/common/describe';
import { editFile } from '../files/common/edit';
import { fileOptions, writeOptions } from '../files/common/options';
import { MissingFile, assumedFile } from '../forecast/missing-file';
import { ModuleFailure, defineModule } from '../module';
import { type IniEdit, editIni, plainIni } from './text/ini';
import { looksOfEdit } from '../files/common/looks';

export const iniFile = defineModule({
  name: 'ini_file',
  collection: 'community.general',
  summary: 'Set or remove an option or a section in an INI file.',
  effects: 'files',
  batches: true,
  looksAt: looksOfEdit,
  options: {
    path: { type: 'path', required: true, aliases: ['dest'], summary: 'The file to edit.' },
    section: { type: 'str', summary: 'The section. Without one, the lines before the first section.' },
    section_has_values: { type: 'list', summary: 'Picks among sections of one name, by option and value or values.' },
    option: { type: 'str', summary: 'The option. Without one, absent removes the section.' },
    value: { type: 'str', summary: "The option's value." },
    values: { type: 'strings', summary: 'Several values, each on a line of its own.' },
    state: { type: 'str', default: 'present', choices: ['absent', 'present'], summary: 'Whether it is wanted.' },
    exclusive: { type: 'bool', default: true, summary: "Also replace or remove the option's other values." },
    no_extra_spaces: { type: 'bool', default: false, summary: 'Write no spaces around =.' },
    ignore_spaces: { type: 'bool', default: false, summary: 'Leave a line that differs only in the spaces around =.' },
    allow_no_value: { type: 'bool', default: false, summary: 'Allow an option on its own, with no =.' },
    modify_inactive_option: { type: 'bool', default: true, summary: 'Take over a line that is commented out.' },
    create: { type: 'bool', default: true, summary: 'Make the file and its parents if they are missing.' },
    follow: { type: 'bool', default: false, summary: 'Write through a link at path instead of replacing it.' },
    backup: writeOptions.backup,
    ...fileOptions,
  },
  mutuallyExclusive: [['value', 'values']],
  assumedResult: (args) => ({ path: args.path, ...assumedFile(args) }),
  async run(args, context) {
    const { path } = args;
    const values = args.value === undefined ? (args.values ?? []) : [args.value];
    if (args.state === 'present' && values.length === 0 && !args.allow_no_value) {
      throw new ModuleFailure("Parameter 'value(s)' must be defined if state=present and allow_no_value=False.");
    }
    const edit: IniEdit = { ...args, values, sectionHas: args.section_has_values?.map(conditionOf) };
    const edited = await editFile(context, {
      path,
      args,
      replacesLink: !args.follow,
      decide(bytes) {
        if (!bytes && !args.create) throw new MissingFile(path, `Destination ${path} does not exist!`, { rc: 257 });
        const before = bytes ? plainIni(bytesToText(bytes)) : '';
        const { text: after, message } = editIni(before, edit);
        return { before, after, message, content: after === before ? undefined : textToBytes(after) };
      },
    });
    const { before, after, message } = edited.decision;
    if (edited.contentChanged && editIni(after, edit).text !== after) {
      context.warn(`This edit is not idempotent, and will change ${path} again on the next run.`, NOT_IDEMPOTENT);
    }
    const header = `${path} (content)`;
    const texts = context.diff ? { before, after: before === '' ? after || '\n' : after } : { before: '', after: '' };
    return {
      changed: edited.changed,
      diff: { ...texts, before_header: header, after_header: header },
      msg: message,
      path,
      backup_file: edited.backupFile,
      ...describePath(edited.info),
    };
  },
});

function conditionOf(item: Value): { option: string; values: string[] } {
  const option = isDict(item) ? item.get('option') : undefined;
  if (!isDict(item) || !option) throw new ModuleFailure('each item of section_has_values needs an option');
  const unknown = [...item.keys()].map(pyStr).find((key) => !['option', 'value', 'values'].includes(key));
  if (unknown) throw new ModuleFailure(`section_has_values takes option, value and values, not ${unknown}`);
  const value = item.get('value') ?? null;
  const values = value === null ? coerce(item.get('values') ?? [], 'list') : [value];
  if (!Array.isArray(values)) throw new ModuleFailure('values in section_has_values must be a list');
  return { option: pyStr(option), values: values.map((each) => pyStr(each)) };
}
