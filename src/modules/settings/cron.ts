import type { Change } from '../../host/host';
import { basename, joinPath } from '../../python/paths';
import { bytesToText, textToBytes } from '../../python/surrogates';
import { strip } from '../../python/text';
import { editFile } from '../files/common/edit';
import { temporaryPath } from '../files/common/temporary';
import {
  type Args,
  defineModule,
  type ModuleContext,
  ModuleFailure,
  type ModuleResult,
  type OptionTable,
} from '../module';
import { refuseParents } from './parents';
import { editCrontab, namesIn } from './text/crontab';
import { type CrontabChange, editUserCrontab } from './user-crontab';

const options = {
  name: { type: 'str', required: true, summary: "The job's label in the crontab, or with env the variable's name." },
  job: { type: 'str', aliases: ['value'], summary: "The command, or with env the variable's value." },
  state: { type: 'str', default: 'present', choices: ['absent', 'present'], summary: 'Whether the entry is wanted.' },
  user: { type: 'str', summary: "Whose crontab it is, or whom a cron_file's job runs as." },
  cron_file: { type: 'path', summary: "A file to edit in place of a user's crontab, by default in /etc/cron.d." },
  minute: { type: 'str', default: '*', summary: 'The minutes at which it runs.' },
  hour: { type: 'str', default: '*', summary: 'The hours at which it runs.' },
  day: { type: 'str', default: '*', aliases: ['dom'], summary: 'The days of the month on which it runs.' },
  month: { type: 'str', default: '*', summary: 'The months in which it runs.' },
  weekday: { type: 'str', default: '*', aliases: ['dow'], summary: 'The days of the week on which it runs.' },
  special_time: {
    type: 'str',
    choices: ['reboot', 'yearly', 'annually', 'monthly', 'weekly', 'daily', 'hourly'],
    summary: 'A named schedule, in place of the five fields.',
  },
  disabled: { type: 'bool', default: false, summary: 'Write the job as a comment.' },
  env: { type: 'bool', default: false, summary: 'Manage a variable, not a job.' },
  insertafter: { type: 'str', summary: 'Put a new variable after this one.' },
  insertbefore: { type: 'str', summary: 'Put a new variable before this one.' },
  backup: { type: 'bool', default: false, summary: "Keep the old crontab in the host's temporary directory." },
} as const satisfies OptionTable;

type CronArgs = Args<typeof options>;

export const cron = defineModule({
  name: 'cron',
  summary: "Keep a job or a variable in a user's crontab, or in a file in /etc/cron.d.",
  effects: 'files',
  options,
  mutuallyExclusive: [['insertafter', 'insertbefore']],
  async run(args, context) {
    checkEntry(args);
    const line = args.state === 'present' ? lineOf(args) : undefined;
    const edit = (text: string): string => editCrontab(text, { ...args, line });
    const result = args.cron_file
      ? await editCronFile(context, args, joinPath('/etc/cron.d', args.cron_file), edit)
      : await editOwnCrontab(context, args, edit);
    return { ...result, warnings: warningsFor(args, line) };
  },
});

function warningsFor({ cron_file, env }: CronArgs, line: string | undefined): string[] {
  const warnings: string[] = [];
  const fileName = basename(cron_file ?? '');
  if (/[^\w-]/.test(fileName)) {
    warnings.push(
      `Filename portion of cron_file ("${fileName}") should consist solely of upper- and lower-case letters, digits, underscores, and hyphens`,
    );
  }
  if (!env && line?.includes('\n')) warnings.push('Job should not contain line breaks');
  return warnings;
}

async function editOwnCrontab(
  context: ModuleContext,
  args: CronArgs,
  edit: (text: string) => string,
): Promise<ModuleResult> {
  const backup = await backupPath(context, args);
  const user = args.user || (await context.host.identity()).user;
  const change = await editUserCrontab(context, user, edit, async (old) => {
    if (backup) await context.host.apply([keeping(backup, textToBytes(old))]);
  });
  return resultOf(context, change, args.user ? `crontab for user "${args.user}"` : 'crontab', backup);
}

function checkEntry(args: CronArgs): void {
  const isPresent = args.state === 'present';
  const refuseIf = (isWrong: unknown, message: string): void => {
    if (isWrong) throw new ModuleFailure(message);
  };
  refuseIf(args.cron_file === '/etc/crontab', 'Will not manage /etc/crontab via cron_file, see documentation.');
  const hasFields = fieldsOf(args).some((field) => field !== '*');
  refuseIf(args.special_time && hasFields, 'You must specify time and date fields or special time.');
  refuseIf(
    isPresent && args.cron_file && !args.user,
    'To use cron_file=... parameter you must specify user=... as well',
  );
  refuseIf(isPresent && args.job === undefined, "You must specify 'job' to install a new cron job or variable");
  const isPlaced = args.insertafter || args.insertbefore;
  refuseIf(isPresent && isPlaced && !args.env, 'Insertafter and insertbefore parameters are valid only with env=yes');
  refuseIf(args.env && args.name.includes(' '), 'Invalid name for environment variable');
  refuseIf(/[\r\n]/.test(args.name), 'name must not contain line breaks');
}

function fieldsOf({ minute, hour, day, month, weekday }: CronArgs): string[] {
  return [minute, hour, day, month, weekday];
}

function lineOf(args: CronArgs): string {
  const job = strip(args.job ?? '', '\r\n');
  if (args.env) return `${args.name}="${job}"`;
  const schedule = args.special_time ? [`@${args.special_time}`] : fieldsOf(args);
  return (args.disabled ? '#' : '') + [...schedule, ...(args.cron_file ? [args.user] : []), job].join(' ');
}

async function editCronFile(
  context: ModuleContext,
  args: CronArgs,
  path: string,
  edit: (text: string) => string,
): Promise<ModuleResult> {
  const { cron_file } = args;
  const backup = await backupPath(context, args);
  const { decision } = await editFile(context, {
    path,
    args: {},
    decide(bytes) {
      const before = bytes ? bytesToText(bytes) : '';
      const after = edit(before);
      const emptied = !args.env && after !== before && after.trim() === '';
      return { before, after, emptied, content: after === before || emptied ? undefined : textToBytes(after) };
    },
    prepare: (found, parents) => [
      ...refuseParents(context, parents, `Cannot write ${path}`),
      ...(backup ? [keeping(backup, found.content ?? Buffer.alloc(0))] : []),
    ],
  });
  if (!decision.emptied) return { ...resultOf(context, decision, path, backup), cron_file };

  const kept = backup ? [keeping(backup, textToBytes(decision.before))] : [];
  await context.host.apply([...kept, { kind: 'remove', path, onlyEmpty: true }]);
  const diff = { before: decision.before, before_header: path, after: '', after_header: '/dev/null' };
  return { changed: true, cron_file, state: 'absent', diff: context.diff ? diff : {}, backup_file: backup };
}

async function backupPath(context: ModuleContext, { backup }: CronArgs): Promise<string | undefined> {
  return backup && context.checkMode !== 'isolated' ? temporaryPath(context, { prefix: 'crontab' }) : undefined;
}

function keeping(path: string, content: Buffer): Change {
  return { kind: 'write', path, content, expect: 'absent', attributes: { mode: 0o600 } };
}

function resultOf(
  context: ModuleContext,
  { before, after }: CrontabChange,
  header: string,
  backup?: string,
): ModuleResult {
  const changed = after !== before;
  const diff = changed && context.diff ? { before, after, before_header: header, after_header: header } : undefined;
  return { changed, ...namesIn(after), diff, backup_file: changed ? backup : undefined };
}
