import type { Dict } from '../../python/values';
import { givesBenefitOfDoubt, noteUncertain } from '../forecast/doubt';
import { type ModuleContext, ModuleFailure, defineModule } from '../module';
import { runProgram, valued, when } from '../programs';
import { foreseenUsers } from './user-forecast';

const SPLIT_AT_COLONS = ['passwd', 'shadow', 'group', 'gshadow'];
const KEY_NOT_FOUND = 2;
const COMPLAINTS = new Map([
  [1, 'Missing arguments, or database unknown.'],
  [KEY_NOT_FOUND, 'One or more supplied key could not be found in the database.'],
  [3, 'Enumeration not supported on this database.'],
]);

export const getent = defineModule({
  name: 'getent',
  summary: 'Put entries of a system database, such as passwd, into the fact getent_DATABASE.',
  effects: 'none',
  options: {
    database: { type: 'str', required: true, summary: 'passwd, group, hosts, services or another that getent knows.' },
    key: { type: 'str', summary: 'The entry to look up. All of them by default.' },
    service: { type: 'str', summary: 'The one name service to ask, such as files.' },
    split: { type: 'str', summary: 'What separates fields. By default a colon for accounts, or else white space.' },
    fail_key: { type: 'bool', default: true, summary: 'Fail if the key is missing.' },
  },
  async run({ database, key, service, split, fail_key }, context) {
    const words = [database, ...when(key, key!)];
    // musl's getent does not know `--`.
    const guard = when(/^-/m.test(words.join('\n')), '--');
    const { rc, stdout } =
      foreseenAnswer(context, database, key) ??
      (await runProgram(context, ['getent', ...valued('-s', service), ...guard, ...words]));
    const fact = `getent_${database}`;
    if (rc === 0) {
      const separator = split || (SPLIT_AT_COLONS.includes(database) ? ':' : undefined);
      return { changed: false, ansible_facts: { [fact]: parseEntries(stdout, separator) } };
    }
    const msg = COMPLAINTS.get(rc) ?? 'Unexpected failure!';
    if (rc !== KEY_NOT_FOUND) throw new ModuleFailure(msg);
    if (fail_key && !givesBenefitOfDoubt(context, `${key} is in the ${database} database`))
      throw new ModuleFailure(msg);
    return { changed: false, msg, ansible_facts: { [fact]: new Map([[key ?? '', null]]) } };
  },
});

/** For an account that an earlier task of this dry run would have added, changed or removed. */
function foreseenAnswer(
  context: ModuleContext,
  database: string,
  key = '',
): { rc: number; stdout: string } | undefined {
  const foreseen = database === 'passwd' ? foreseenUsers.get(context, key) : undefined;
  if (!foreseen) return undefined;
  if (!foreseen.entry) return { rc: KEY_NOT_FOUND, stdout: '' };
  const { uid, group, comment, home, shell } = foreseen.entry;
  if (uid === undefined || group === undefined)
    noteUncertain(context, `the host has yet to choose the numbers of ${key}`);
  return { rc: 0, stdout: [key, 'x', uid, group, comment, home, shell].join(':') };
}

/** Each key's fields, or a list of such lists for a key that comes more than once. */
function parseEntries(text: string, separator: string | undefined): Dict {
  const entries = new Map<string, string[][]>();
  for (const line of text.split('\n').filter(Boolean)) {
    const [key = '', ...fields] = separator ? line.split(separator) : line.trim().split(/\s+/);
    entries.set(key, [...(entries.get(key) ?? []), fields]);
  }
  return new Map([...entries].map(([key, rows]) => [key, rows.length === 1 ? rows[0]! : rows]));
}
