import type { Account, Change, Inspection } from '../../host/host';
import { dirname, joinPath } from '../../python/paths';
import { bytesToText, textToBytes } from '../../python/surrogates';
import { describePath } from '../files/common/describe';
import { editFile } from '../files/common/edit';
import { givesBenefitOfDoubt } from '../forecast/doubt';
import { type Args, defineModule, type ModuleContext, ModuleFailure, type OptionTable } from '../module';
import { fetchText } from '../network/download';
import { refuseParents } from './parents';
import { editAuthorizedKeys } from './text/authorized-keys';

const options = {
  user: { type: 'str', required: true, summary: 'The user who is logged in as.' },
  key: { type: 'str', required: true, summary: 'Public keys, one a line, or a URL that gives them.' },
  state: { type: 'str', default: 'present', choices: ['absent', 'present'], summary: 'Whether the keys are wanted.' },
  path: { type: 'path', summary: "The file, if not the user's .ssh/authorized_keys." },
  manage_dir: { type: 'bool', default: true, summary: "On a change, make the file's directory private to the user." },
  key_options: { type: 'str', summary: 'Options to put before each key.' },
  comment: { type: 'str', summary: "A comment in place of each key's own." },
  exclusive: { type: 'bool', default: false, summary: 'Remove every other line.' },
  follow: { type: 'bool', default: false, summary: 'Write through a link at path instead of replacing it.' },
  validate_certs: { type: 'bool', default: true, summary: 'Check the certificate of an https URL.' },
} as const satisfies OptionTable;

type KeyArgs = Args<typeof options>;

export const authorizedKey = defineModule({
  name: 'authorized_key',
  collection: 'ansible.posix',
  summary: "Add keys to a user's authorized_keys, or remove them.",
  effects: 'files',
  options,
  async run(args, context) {
    const [account, key] = await Promise.all([findAccount(context, args), keyText(context, args)]);
    const keyfile = args.path ?? joinPath(account?.home ?? `/home/${args.user}`, '.ssh/authorized_keys');
    const ownership = account && { owner: String(account.id), group: String(account.gid) };
    const edited = await editFile(context, {
      path: keyfile,
      args: { ...ownership, mode: 0o600 },
      replacesLink: !args.follow,
      decide(bytes) {
        const before = bytes ? bytesToText(bytes) : '';
        const after = editAuthorizedKeys(before, { ...args, key });
        return { before, after, content: after === before ? undefined : textToBytes(after), skipAttributes: true };
      },
      async prepare(found, parents) {
        const folder = dirname(keyfile);
        const linked = found.realPath === keyfile ? undefined : await context.host.inspect(folder);
        refusePlantedLink(keyfile, found);
        if (linked) refusePlantedLink(folder, linked);
        return args.manage_dir ? privateFolder(context, linked?.realPath ?? folder, account, parents) : parents;
      },
    });
    const { before, after } = edited.decision;
    const diff = { before, after, before_header: keyfile, after_header: keyfile };
    return {
      ...args,
      ...{ path: args.path ?? null, key_options: args.key_options ?? null, comment: args.comment ?? null },
      keyfile,
      changed: edited.changed,
      diff: edited.changed && context.diff ? diff : undefined,
      ...(args.path !== undefined && describePath(edited.info)),
    };
  },
});

/** Nothing for a user that a dry run takes on trust. */
async function findAccount(context: ModuleContext, { user, path }: KeyArgs): Promise<Account | undefined> {
  const account = await context.host.account('user', user);
  if (account || givesBenefitOfDoubt(context, `the user ${user} exists, with a home in /home`)) return account;
  if (context.checkMode !== 'isolated') {
    throw new ModuleFailure(`Failed to lookup user ${user}: "getpwnam(): name not found: '${user}'"`);
  }
  if (path !== undefined) return undefined;
  throw new ModuleFailure('Either user must exist or you must provide full path to key file in check mode');
}

async function keyText(context: ModuleContext, { key, validate_certs }: KeyArgs): Promise<string> {
  if (!/^(https?|file):\/\//.test(key)) return key;
  return fetchText(context, key, { validate_certs }).catch((error: unknown) => {
    throw error instanceof ModuleFailure
      ? new ModuleFailure(`Error getting key from: ${key}`, {}, error.message)
      : error;
  });
}

/** With a link in their home, users could have root hand them any file or folder. */
function refusePlantedLink(path: string, { entry, target, ancestor, realPath }: Inspection): void {
  if (entry?.type !== 'link' || entry.uid === 0 || entry.uid === (target ?? ancestor.info).uid) return;
  throw new ModuleFailure(
    `${path} is ${entry.owner ?? entry.uid}'s link to ${realPath}, which belongs to someone else`,
  );
}

function privateFolder(
  context: ModuleContext,
  path: string,
  account: Account | undefined,
  parents: readonly Change[],
): Change[] {
  const attributes = { mode: 0o700, uid: account?.id, gid: account?.gid };
  if (parents.length === 0) return [{ kind: 'attributes', path, attributes }];
  const above = refuseParents(context, parents.slice(0, -1), `Failed to create directory ${path}`);
  return [...above, { kind: 'mkdir', path, attributes }];
}
