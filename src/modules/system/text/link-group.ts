// A group of alternatives: dpkg's record of it, and what `update-alternatives` does to it.

export type Follower = { readonly name: string; readonly link: string; readonly path: string };

export interface Choice {
  readonly path: string;
  readonly priority: number;
  readonly followers: readonly Follower[];
}

export interface LinkGroup {
  readonly mode: 'auto' | 'manual';
  readonly link: string;
  readonly choices: readonly Choice[];
  /** The path that the link leads to. The record does not hold it. */
  readonly current?: string;
}

/** The mode, the link, each follower's name and link, a blank line, and then each choice. Nothing if it is damaged. */
export function parseLinkGroup(text: string, current: string | undefined): LinkGroup | undefined {
  const [mode, link, ...lines] = text.split('\n');
  if ((mode !== 'auto' && mode !== 'manual') || !link) return undefined;
  const take = (): string => lines.shift() ?? '';
  const links: Omit<Follower, 'path'>[] = [];
  for (let name = take(); name !== ''; name = take()) links.push({ name, link: take() });
  const choices: Choice[] = [];
  for (let path = take(); path !== ''; path = take()) {
    const priority = take();
    if (!/^-?\d+$/.test(priority)) return undefined;
    const followers = links.map((follower) => ({ ...follower, path: take() })).filter((one) => one.path !== '');
    choices.push({ path, priority: Number(priority), followers });
  }
  return { mode, link, choices, current };
}

export function formatLinkGroup(group: LinkGroup): string {
  const links = [...followerLinks(group)];
  const choices = group.choices.flatMap(({ path, priority, followers }) => [
    path,
    priority,
    ...links.map(([name]) => followers.find((follower) => follower.name === name)?.path ?? ''),
  ]);
  return [group.mode, group.link, ...links.flat(), '', ...choices, '', ''].join('\n');
}

/** Each follower's link by its name, in the order of the names. */
export function followerLinks({ choices }: LinkGroup): Map<string, string> {
  const followers = choices.flatMap((choice) => choice.followers).sort((a, b) => (a.name < b.name ? -1 : 1));
  return new Map(followers.map(({ name, link }) => [name, link]));
}

export function withChoice(group: LinkGroup | undefined, link: string, choice: Choice): LinkGroup {
  const others = group?.choices.filter(({ path }) => path !== choice.path) ?? [];
  const choices = [...others, choice].sort((a, b) => (a.path < b.path ? -1 : 1));
  return settled({ mode: 'auto', ...group, link, choices });
}

/** Nothing once the last choice has gone. */
export function withoutChoice(group: LinkGroup, path: string): LinkGroup | undefined {
  const choices = group.choices.filter((choice) => choice.path !== path);
  if (choices.length === 0) return undefined;
  return settled({ ...group, choices, mode: group.current === path ? 'auto' : group.mode });
}

/** In automatic mode the highest priority wins, and among equals the current choice stays. */
export function settled(group: LinkGroup): LinkGroup {
  if (group.mode === 'manual') return group;
  const highest = Math.max(...group.choices.map(({ priority }) => priority));
  const best = group.choices.filter(({ priority }) => priority === highest).map(({ path }) => path);
  return { ...group, current: best.find((path) => path === group.current) ?? best[0] };
}
