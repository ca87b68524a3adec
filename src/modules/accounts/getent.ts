import type { Dict } from '../../python/values';
import { givesBenefitOfDoubt, noteUncertain } from '../forecast/doubt';
import { type ModuleContext, ModuleFailure, defineModule } from '../module';
import { type Output, runProgram, valued, when } from '../programs';
import { foreseenGroups } from './tools';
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
    const { rc, stdout } = withForeseen(
      context,
      database,
      key,
      await runProgram(context, ['getent', ...valued('-s', service), ...guard, ...words]),
    );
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

type Answer = Pick<Output, 'rc' | 'stdout'>;

/** With the accounts that the earlier tasks of this dry run would have added, changed or removed. */
function withForeseen(context: ModuleContext, database: string, key: string | undefined, real: Answer): Answer {
  const foreseen = foreseenLines(context, database).filter(([name]) => !key || name === key);
  if (foreseen.length === 0) return real;
  const lines = new Map(
    real.stdout
      .split('\n')
      .filter(Boolean)
      .map((line) => [line.split(':')[0]!, line]),
  );
  for (const [name, fields] of foreseen) {
    if (fields?.includes(undefined)) noteUncertain(context, `the host has yet to choose the numbers of ${name}`);
    if (fields) lines.set(name, [name, 'x', ...fields].join(':'));
    else lines.delete(name);
  }
  return { rc: lines.size > 0 ? 0 : KEY_NOT_FOUND, stdout: [...lines.values()].join('\n') };
}

/** Each name with the fields after its password, or with none if it would be gone. */
function foreseenLines(
  context: ModuleContext,
  database: string,
): [string, (string | number | undefined)[] | undefined][] {
  if (database === 'group') {
    return foreseenGroups
      .all(context)
      .map(([name, group]) => [name, group ? [group.gid, group.members.join(',')] : undefined]);
  }
  if (database !== 'passwd') return [];
  return foreseenUsers
    .all(context)
    .map(([name, { entry }]) => [name, entry && [entry.uid, entry.group, entry.comment, entry.home, entry.shell]]);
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
