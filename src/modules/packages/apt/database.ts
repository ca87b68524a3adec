// dpkg's database, read once for as long as its files stay as they are.
import type { Identity } from '../../../host/host';
import type { ModuleContext } from '../../module';
import { surveyHost } from '../../programs';
import INSTALLED_SCRIPT from './installed.sh';

/** dpkg notes each step in `updates` before it replaces `status`. */
export const DATABASE_PATHS = [
  '/var/lib/dpkg/status',
  '/var/lib/dpkg/updates',
  '/var/lib/apt/extended_states',
  '/usr/bin/dpkg-query',
];

export interface Row {
  readonly architecture: string;
  /** dpkg's word, such as `installed`, `half-configured` or `config-files`. */
  readonly status: string;
  readonly version: string;
}

/** It stays text, which for a fleet takes far less memory than objects do. */
export class Database {
  constructor(
    readonly architecture: string,
    private readonly packages: string,
    private readonly automatic: string,
  ) {}

  /** One for each architecture. */
  rowsOf(name: string): Row[] {
    const rows: Row[] = [];
    const start = `\n${name} `;
    for (let at = this.packages.indexOf(start); at >= 0; at = this.packages.indexOf(start, at + 1)) {
      const line = this.packages.slice(at + 1, this.packages.indexOf('\n', at + 1));
      const [listed, architecture = '', , , status = '', version = ''] = line.split(' ');
      if (listed === name) rows.push({ architecture, status, version });
    }
    return rows;
  }

  isAutomatic(name: string): boolean {
    return this.automatic.includes(`\n${name}\n`);
  }
}

interface Kept {
  readonly stamp: string;
  readonly database: Database;
}

/** By the identity of the server that read it, so it goes when that server does. */
const kept = new WeakMap<Identity, Kept>();

export async function readDatabase(context: ModuleContext): Promise<Database> {
  const identity = await context.host.identity();
  const known = kept.get(identity);
  if (known && known.stamp === (await stampOf(context))) return known.database;

  // The stamp is taken first, so a change during the listing makes it the older of the two.
  const [stamp, survey] = await Promise.all([stampOf(context), surveyHost(context, INSTALLED_SCRIPT)]);
  const lines = (section: string): string => `\n${survey.text(section)}\n`;
  const database = new Database(survey.text('architecture'), lines('packages'), lines('automatic'));
  const mayKeep = context.shortcuts && stamp !== undefined && survey.sections.has('usual-database');
  if (mayKeep) kept.set(identity, { stamp, database });
  else kept.delete(identity);
  return database;
}

/** Spares the next task a look at files that are about to change. */
export async function forgetDatabase({ host }: ModuleContext): Promise<void> {
  kept.delete(await host.identity());
}

/** Nothing if the files' times are too coarse to show a change. */
async function stampOf({ host, environment }: ModuleContext): Promise<string | undefined> {
  const files = (await Promise.all(DATABASE_PATHS.map((path) => host.inspect(path)))).map(({ target }) => target);
  if (Number.isInteger(files[0]?.ctime ?? 0)) return undefined;
  const versions = files.map((file) => file && `${file.device} ${file.inode} ${file.size} ${file.ctime}`);
  return JSON.stringify([versions, [...environment]]);
}
