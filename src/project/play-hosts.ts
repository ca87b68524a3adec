// Which hosts a play runs on, in what order, and how many at a time.
import { ParseError } from '../errors/error';
import type { Play } from '../playbook/model';
import { pyStr } from '../python/repr';
import type { Templar } from '../templating/templar';
import { Keywords } from '../variables/keywords';
import type { Project } from './project';

const ORDERS: Readonly<Record<string, (hosts: string[]) => string[]>> = {
  inventory: (hosts) => hosts,
  reverse_inventory: (hosts) => hosts.toReversed(),
  sorted: (hosts) => hosts.toSorted(),
  reverse_sorted: (hosts) => hosts.toSorted().reverse(),
  shuffle: (hosts) =>
    hosts
      .map((host) => ({ host, rank: Math.random() }))
      .sort((left, right) => left.rank - right.rank)
      .map(({ host }) => host),
};

export function hostPatterns(play: Play, templar: Templar): string[] {
  const { value, place } = play.hosts;
  try {
    return [templar.render(value)].flat(2).map(pyStr);
  } catch (error) {
    if (!(error instanceof Error) || error instanceof ParseError) throw error;
    throw new ParseError(`The field 'hosts' has an invalid value: ${error.message}`, place);
  }
}

export function playHosts(project: Project, play: Play, templar: Templar): string[] {
  const patterns = hostPatterns(play, templar);
  // An empty pattern means every host to the matcher, which is the last thing an empty variable should do.
  if (patterns.every((pattern) => pattern.trim() === '')) return [];
  return project.selectHosts(patterns).map((host) => host.name);
}

function inPlayOrder(play: Play, templar: Templar, hosts: readonly string[]): string[] {
  const order = new Keywords(play.own, templar).text('order') ?? 'inventory';
  const arrange = Object.hasOwn(ORDERS, order) ? ORDERS[order] : undefined;
  if (!arrange) {
    throw new ParseError(
      `Invalid 'order': ${order}`,
      play.own.get('order')?.place,
      `Use ${Object.keys(ORDERS).join(', ')}.`,
    );
  }
  return arrange([...hosts]);
}

/** `serial` gives each batch's size, as a number or a percentage. The last size repeats. */
export function serialBatches(play: Play, templar: Templar, chosen: readonly string[]): string[][] {
  const hosts = inPlayOrder(play, templar, chosen);
  const sizes = new Keywords(play.own, templar).list('serial').map((written) => {
    const [, amount, percent] = /^(-?\d+)(?:\.\d*)?(%?)$/.exec(pyStr(written)) ?? [];
    if (amount === undefined) {
      throw new ParseError(
        `serial must be a number or a percentage, not '${pyStr(written)}'`,
        play.own.get('serial')?.place,
      );
    }
    return percent ? Math.floor((Number(amount) / 100) * hosts.length) || 1 : Number(amount);
  });
  const batches: string[][] = [];
  for (let done = 0; done < hosts.length; done += batches.at(-1)!.length) {
    const size = sizes[batches.length] ?? sizes.at(-1) ?? 0;
    batches.push(hosts.slice(done, size > 0 ? done + size : undefined));
  }
  return batches;
}
