// What a rehearsal changed on one machine, in the form in which it is reported.
import { isUtf8 } from 'node:buffer';
import { posix } from 'node:path';
import { type Dict, dictOf } from '../../python/values';
import type { FileInfo, FileType, Host } from '../host';
import { type Difference, differencesOf } from './layers';
import { noiseAmong } from './noise';
import type { Secrets } from './secrets';

const OWN_POLICY = '/usr/sbin/policy-rc.d';
const OWN_POLICY_LINE = '# No service starts in a rehearsal.';
const PRIVATE_NAME =
  /(^|\/)(g?shadow-?|opasswd|id_[a-z0-9_]+|[^/]*(\.key|_key|\.keytab|\.p12|\.pfx|\.jks)|\.?htpasswd|\.env)$/;
const PRIVATE_CONTENT = /PRIVATE KEY( BLOCK)?-----|AGE-SECRET-KEY-/;
const OTHERS_READ = 0o004;
const OTHERS_ENTER = 0o001;

export interface ChangedFile {
  readonly path: string;
  readonly change: 'added' | 'changed' | 'removed';
  readonly type: FileType;
  /** What differs besides content, such as `mode 0644 to 0600`. */
  readonly details: readonly string[];
  /** The kind of noise that it is, such as `logs` or `package nginx`. */
  readonly folded?: string;
  /** Why it has no diff, although diffs were asked for. */
  readonly withheld?: 'no_log' | 'private';
  /** In Ansible's form. */
  readonly diff?: Dict;
}

export interface Sources {
  readonly outside: Host;
  readonly inside: Host;
  readonly secrets: Secrets;
  /** A path that a module wrote is never noise. */
  readonly writtenByModules: ReadonlySet<string>;
  /** Present when diffs are wanted, with the size of the largest file that gets one. */
  readonly diffs?: { readonly largest: number };
}

export async function readChanges(sources: Sources): Promise<ChangedFile[]> {
  const differences = await withoutOwnPolicy(sources.outside, await differencesOf(sources.outside));
  const noiseOf = await noiseAmong(differences, sources.inside);
  const isOpenFolder = openFolders(sources.outside, differences);
  return Promise.all(
    differences.map(async (difference): Promise<ChangedFile> => {
      const { path, before, after } = difference;
      const change = before && after ? 'changed' : after ? 'added' : 'removed';
      const folded = sources.writtenByModules.has(path) ? undefined : noiseOf(path);
      const listed = { path, change, type: (after ?? before)!.type, details: detailsOf(difference), folded } as const;
      const hasText = difference.hasOtherContent && [before, after].some((side) => side?.type === 'file');
      if (!sources.diffs || folded || !hasText) return listed;
      return { ...listed, ...(await diffOf(sources, difference, await isOpenFolder(posix.dirname(path)))) };
    }),
  );
}

/** The view's own file, which keeps packages from starting services, is no change that the play made. */
async function withoutOwnPolicy(outside: Host, differences: Difference[]): Promise<Difference[]> {
  const policy = differences.find(({ path }) => path === OWN_POLICY);
  const found = policy && (await outside.inspect(policy.upperPath, { contentUpTo: 1024 }));
  return found?.content?.includes(OWN_POLICY_LINE) ? differences.filter((other) => other !== policy) : differences;
}

function detailsOf({ before, after }: Difference): string[] {
  if (!after) return [];
  if (!before) return after.linkTarget === undefined ? [] : [`link to ${after.linkTarget}`];
  const describe = (info: FileInfo): Record<string, string | undefined> => ({
    type: info.type,
    link: info.linkTarget,
    mode: info.mode.toString(8).padStart(4, '0'),
    // The names are the real host's, which may not know the view's accounts.
    owner: `${info.owner ?? info.uid}:${info.group ?? info.gid}`,
  });
  const [old, fresh] = [describe(before), describe(after)];
  const differing = Object.keys(old).filter((key) => old[key] !== fresh[key]);
  return differing.map((key) => `${key} ${old[key] ?? 'none'} to ${fresh[key] ?? 'none'}`);
}

/** Tells whether everyone may enter a folder and all above it, both on the host and in the view. */
function openFolders(outside: Host, differences: readonly Difference[]): (path: string) => Promise<boolean> {
  const inView = new Map(differences.map(({ path, after }) => [path, after]));
  const known = new Map<string, Promise<boolean>>([['/', Promise.resolve(true)]]);
  async function look(path: string): Promise<boolean> {
    const [{ entry }, isParentOpen] = await Promise.all([outside.inspect(path), isOpen(posix.dirname(path))]);
    return isParentOpen && [entry, inView.get(path)].every((side) => !side || side.mode & OTHERS_ENTER);
  }
  function isOpen(path: string): Promise<boolean> {
    if (!known.has(path)) known.set(path, look(path));
    return known.get(path)!;
  }
  return isOpen;
}

async function diffOf(
  { outside, secrets, diffs }: Sources,
  { path, upperPath, before, after }: Difference,
  isInOpenFolder: boolean,
): Promise<Pick<ChangedFile, 'diff' | 'withheld'>> {
  if (secrets.covers(upperPath, after?.inode)) return { withheld: 'no_log' };
  const isForEveryone = isInOpenFolder && [before, after].every((side) => !side || side.mode & OTHERS_READ);
  if (!isForEveryone || PRIVATE_NAME.test(path)) return { withheld: 'private' };
  const read = async (side: FileInfo | undefined, at: string): Promise<Buffer | undefined> =>
    side?.type === 'file' ? (await outside.inspect(at, { contentUpTo: diffs!.largest })).content : Buffer.alloc(0);
  const [old, fresh] = await Promise.all([read(before, path), read(after, upperPath)]);
  if (!old || !fresh) return { diff: dictOf({ [old ? 'src_larger' : 'dst_larger']: diffs!.largest }) };
  if (!isText(old) || !isText(fresh)) return { diff: dictOf({ [isText(old) ? 'src_binary' : 'dst_binary']: 1 }) };
  const sides = { before: old.toString(), after: fresh.toString() };
  if (PRIVATE_CONTENT.test(sides.before + sides.after)) return { withheld: 'private' };
  return { diff: dictOf({ ...sides, before_header: path, after_header: path }) };
}

function isText(content: Buffer): boolean {
  return !content.includes(0) && isUtf8(content);
}
