import { RequestFailure } from '../../http/message';
import { bytesToText, textToBytes } from '../../python/surrogates';
import { describePath } from '../files/common/describe';
import { editFile } from '../files/common/edit';
import { givesBenefitOfDoubtAnywhere } from '../forecast/doubt';
import { type Args, defineModule, type Diff, type ModuleContext, ModuleFailure, type ModuleResult } from '../module';
import { refuseParents } from '../settings/parents';
import { fileNameFor, formatStanza } from './deb822-stanza';
import { downloadKey } from './keys/download';
import { isArmored } from './keys/openpgp';

const SOURCE_FOLDER = '/etc/apt/sources.list.d';
const KEY_FOLDER = '/etc/apt/keyrings';

const options = {
  name: { type: 'str', required: true, summary: "The source's name, after which its file and its key are named." },
  state: { type: 'str', default: 'present', choices: ['absent', 'present'], summary: 'Whether its file should exist.' },
  types: {
    type: 'strings',
    default: ['deb'],
    choices: ['deb', 'deb-src'],
    summary: 'Binary packages, sources or both.',
  },
  uris: { type: 'strings', summary: 'The addresses of the archive.' },
  suites: { type: 'strings', summary: 'Releases such as stable, or an exact path that ends in a slash.' },
  components: { type: 'strings', summary: 'Parts of a release, such as main.' },
  signed_by: { type: 'str', summary: "A key's URL, its path on the host, its fingerprints or its armored text." },
  enabled: { type: 'bool', summary: 'Whether apt uses the source.' },
  architectures: { type: 'strings', summary: 'The architectures to fetch lists for.' },
  languages: { type: 'strings', summary: 'The languages to fetch descriptions in.' },
  targets: { type: 'strings', summary: 'The kinds of list to fetch.' },
  trusted: { type: 'bool', summary: 'Trust the source, or distrust it, whatever its signature.' },
  allow_insecure: { type: 'bool', summary: 'Accept a source that is not signed.' },
  allow_weak: { type: 'bool', summary: 'Accept a weak signature.' },
  allow_downgrade_to_insecure: { type: 'bool', summary: 'Accept a source that is no longer signed.' },
  by_hash: { type: 'bool', summary: 'Fetch lists by their hash.' },
  pdiffs: { type: 'bool', summary: 'Update lists with patches.' },
  check_date: { type: 'bool', summary: "Compare the release's dates with the host's clock." },
  check_valid_until: { type: 'bool', summary: 'Refuse a release that has expired.' },
  date_max_future: { type: 'int', summary: 'How many seconds ahead a release may be dated.' },
  inrelease_path: { type: 'str', summary: 'Another place for the InRelease file.' },
  mode: { type: 'raw', default: '0644', summary: "The permissions of the source's file." },
  install_python_debian: {
    type: 'bool',
    default: false,
    recent: true,
    summary: 'Accepted; python3-debian is never needed.',
  },
} as const;

interface SigningKey {
  /** What the Signed-By field says. */
  readonly field?: string;
  readonly path?: string;
  readonly changed?: boolean;
}

export const deb822Repository = defineModule({
  name: 'deb822_repository',
  summary: 'Add or remove an apt source in the deb822 format, with its signing key.',
  effects: 'files',
  options,
  run: (args, context) => (args.state === 'present' ? add(context, args) : remove(context, fileNameFor(args.name))),
});

async function add(context: ModuleContext, args: Args<typeof options>): Promise<ModuleResult> {
  const name = fileNameFor(args.name);
  const dest = `${SOURCE_FOLDER}/${name}.sources`;
  const fields = { ...args, state: undefined, mode: undefined, install_python_debian: undefined };
  // A faulty field must be found before the key is written.
  formatStanza(fields);
  const key = await placeKey(context, name, args.signed_by);
  const repo = formatStanza({ ...fields, signed_by: key.field });
  const { changed, before, info, contentChanged } = await editFile(context, {
    path: dest,
    args: { mode: args.mode },
    decide: () => ({ content: textToBytes(repo) }),
    prepare: (_, parents) => refuseParents(context, parents, `Could not write ${dest}`),
  });
  const diff = context.diff && contentChanged ? diffOf(dest, before, repo) : undefined;
  const key_filename = key.path ?? null;
  return { repo, changed: changed || key.changed === true, dest, key_filename, diff, ...describePath(info) };
}

async function placeKey(context: ModuleContext, name: string, signedBy: string | undefined): Promise<SigningKey> {
  if (signedBy?.startsWith('/')) {
    const { target } = await context.host.inspect(signedBy);
    return { field: signedBy, path: target?.type === 'file' ? signedBy : undefined };
  }
  if (!signedBy || !/^[a-z][a-z\d+.-]*:\/\//i.test(signedBy)) return { field: signedBy };

  let content: Buffer;
  try {
    content = await downloadKey(context, signedBy);
  } catch (error) {
    if (!(error instanceof RequestFailure)) throw error;
    if (!givesBenefitOfDoubtAnywhere(context, `${signedBy} answers with a new key`)) {
      throw new ModuleFailure(`Could not fetch signed_by key: ${error.message}`, {}, error.hint);
    }
    const path = `${KEY_FOLDER}/${name}.asc`;
    return { field: path, path, changed: true };
  }
  const path = `${KEY_FOLDER}/${name}.${isArmored(content) ? 'asc' : 'gpg'}`;
  const { changed } = await editFile(context, {
    path,
    args: { mode: '0644' },
    decide: () => ({ content }),
    // apt reads keys as a user of its own, so the umask must not close the folder.
    prepare: (_, parents) => parents.map(({ path }) => ({ kind: 'mkdir', path, attributes: { mode: 0o755 } })),
  });
  return { field: path, path, changed };
}

async function remove(context: ModuleContext, name: string): Promise<ModuleResult> {
  const dest = `${SOURCE_FOLDER}/${name}.sources`;
  const key_filename = `${KEY_FOLDER}/${name}.gpg`;
  const paths = [dest, `${KEY_FOLDER}/${name}.asc`, key_filename];
  const looks = await Promise.all(paths.map((path) => context.host.inspect(path, { content: path === dest })));
  const present = paths.filter((_, index) => looks[index]!.target?.type === 'file');
  if (present.length > 0) await context.host.apply(present.map((path) => ({ kind: 'remove', path })));
  const { content, target } = looks[0]!;
  const left = context.checkMode === 'isolated' ? target : undefined;
  const diff = context.diff && content ? diffOf(dest, content, '') : undefined;
  return { repo: null, changed: present.length > 0, dest, key_filename, diff, ...describePath(left) };
}

function diffOf(path: string, before: Buffer | undefined, after: string): Diff {
  return { before: before ? bytesToText(before) : '', after, before_header: path, after_header: path };
}
