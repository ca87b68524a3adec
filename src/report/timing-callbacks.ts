// Ansible's `profile_tasks` and `timer` callbacks.
import type { Listener } from '../runner/events';
import type { Screen } from './screen';

const WIDTH = 79;

export interface ProfileOptions {
  /** `descending`, `ascending` or `none`. */
  readonly order: string;
  /** A number, or `all`. */
  readonly limit: string;
}

/** A task lasts from its start to the start of the next. */
export function profileTasks(screen: Screen, { order, limit }: ProfileOptions): Listener {
  const started = performance.now();
  const times = new Map<number, { name: string; seconds: number }>();
  let current: { id: number; since: number } | undefined;
  let lastStamp = started;
  const stamp = (): void => {
    const now = performance.now();
    if (current) times.get(current.id)!.seconds += (now - current.since) / 1000;
    screen.line(filled(`${dateText()} (${clockText(now - lastStamp)})       ${clockText(now - started)} `, '*'));
    lastStamp = now;
  };
  return (event) => {
    if (event.type === 'task-start') {
      stamp();
      const { id, name } = event.task;
      if (!times.has(id)) times.set(id, { name, seconds: 0 });
      current = { id, since: performance.now() };
    } else if (event.type === 'recap') {
      screen.banner('TASKS RECAP');
      stamp();
      screen.line(filled('', '='));
      const rows = [...times.values()];
      if (order !== 'none')
        rows.sort((left, right) => (left.seconds - right.seconds) * (order === 'ascending' ? 1 : -1));
      for (const { name, seconds } of rows.slice(0, Number(limit) || undefined)) {
        screen.line(`${`${name} `.padEnd(WIDTH - 8, '-')}${` ${seconds.toFixed(2)}s`.padStart(8, '-')}`);
      }
    }
  };
}

export function timer(screen: Screen): Listener {
  const started = performance.now();
  return (event) => {
    if (event.type !== 'recap') return;
    const total = Math.floor((performance.now() - started) / 1000);
    const [days, hours, minutes] = [total / 86_400, (total / 3600) % 24, (total / 60) % 60].map(Math.floor);
    screen.banner('PLAYBOOK RECAP');
    screen.line(`Playbook run took ${days} days, ${hours} hours, ${minutes} minutes, ${total % 60} seconds\n`);
  };
}

function filled(text: string, filler: string): string {
  return `${text.padEnd(Math.max(WIDTH, text.length + 3), filler)} `;
}

function clockText(milliseconds: number): string {
  return `${Math.floor(milliseconds / 3_600_000)}:${new Date(milliseconds).toISOString().slice(14, 23)}`;
}

function dateText(): string {
  const now = new Date();
  const named = (options: Intl.DateTimeFormatOptions): string => now.toLocaleDateString('en-US', options);
  const [time, zone] = now.toTimeString().split(' ');
  return `${named({ weekday: 'long' })} ${named({ day: '2-digit' })} ${named({ month: 'long' })} ${now.getFullYear()}  ${time} ${zone!.slice(3)}`;
}
