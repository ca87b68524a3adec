// The files in which a Debian host keeps a group of alternatives.
import type { Change } from '../../host/host';
import { bytesToText, textToBytes } from '../../python/surrogates';
import { lacksParent } from '../files/common/directories';
import { type ModuleContext, NotNative } from '../module';
import { followerLinks, formatLinkGroup, type LinkGroup, parseLinkGroup } from './text/link-group';

const RECORDS = '/var/lib/dpkg/alternatives';
const LINKS = '/etc/alternatives';

/** Nothing if the host has no such group. */
export async function readLinkGroup(context: ModuleContext, name: string): Promise<LinkGroup | undefined> {
  const [record, link] = await Promise.all([
    context.host.inspect(`${RECORDS}/${name}`, { content: true }),
    context.host.inspect(`${LINKS}/${name}`),
  ]);
  if (!record.ancestor.path.endsWith(RECORDS)) throw new NotNative("tsible manages only Debian's alternatives");
  if (!record.entry) return undefined;
  const group = record.content && parseLinkGroup(bytesToText(record.content), link.entry?.linkTarget);
  if (!group) throw new NotNative(`tsible cannot read ${RECORDS}/${name}`);
  return group;
}

/** Every path that may change on the way between these states of a group. */
export function pathsOfLinkGroup(name: string, ...states: readonly (LinkGroup | undefined)[]): string[] {
  const links = states.flatMap((group) => (group ? [[name, group.link] as const, ...followerLinks(group)] : []));
  return [...new Set([`${RECORDS}/${name}`, ...links.flatMap(([own, link]) => [`${LINKS}/${own}`, link])])];
}

/** Makes the program's changes in a dry run's memory. Like the program, it replaces nothing but links. */
export async function foreseeLinkGroup(
  context: ModuleContext,
  name: string,
  before: LinkGroup | undefined,
  after: LinkGroup | undefined,
): Promise<void> {
  const [record = '', ...paths] = pathsOfLinkGroup(name, before, after);
  const followers = after?.choices.find(({ path }) => path === after.current)?.followers ?? [];
  const active = after?.current ? [{ name, link: after.link, path: after.current }, ...followers] : [];
  const targets = new Map<string, string>();
  for (const { name: own, link, path } of active) targets.set(`${LINKS}/${own}`, path).set(link, `${LINKS}/${own}`);

  const found = await Promise.all(paths.map((path) => context.host.inspect(path)));
  const changes = paths.flatMap((path, index): Change[] => {
    const { entry } = found[index]!;
    const target = targets.get(path);
    const isPossible = entry ? entry.type === 'link' : !lacksParent(found[index]!);
    if (!isPossible || entry?.linkTarget === target) return [];
    return [target === undefined ? { kind: 'remove', path } : { kind: 'symlink', path, target }];
  });
  const content = after && textToBytes(formatLinkGroup(after));
  await context.host.apply([
    ...changes,
    content ? { kind: 'write', path: record, content } : { kind: 'remove', path: record },
  ]);
}
