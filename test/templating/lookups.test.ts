import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { UserText } from '../../src/ansible/marked';
import { dictOf } from '../../src/python/values';
import { project } from '../support/cli';
import { failureOf, templarOver, valueOf } from './render';

describe('password', () => {
  test('makes a private file once, and then gives the same password', () => {
    const searchPath = [project()];
    const password = valueOf("lookup('password', 'secrets/db length=12 chars=digits')", '{}', { searchPath });
    const path = join(searchPath[0], 'secrets/db');
    expect(password).toMatch(/^\d{12}$/);
    expect(readFileSync(path, 'utf8')).toBe(`${password}\n`);
    expect(statSync(path).mode & 0o777).toBe(0o600);
    expect(valueOf("lookup('password', 'secrets/db')", '{}', { searchPath })).toBe(password);
  });

  test('adds a salt to a password that is there, so that its hash stays the same', () => {
    const searchPath = [project({ db: 'kept\n' })];
    const hash = () => valueOf("lookup('password', 'db', encrypt='md5_crypt')", '{}', { searchPath }) as string;
    const first = hash();
    expect(readFileSync(join(searchPath[0], 'db'), 'utf8')).toBe(`kept salt=${first.split('$')[2]}\n`);
    expect(hash()).toBe(first);
  });

  test('says why it cannot save', () => {
    const searchPath = [project({ file: '' })];
    expect(failureOf(() => valueOf("lookup('password', 'file/db')", '{}', { searchPath })).message).toContain(
      'could not save',
    );
  });
});

describe('loops', () => {
  test("with_first_found passes over undefined names and looks in the folder of the task's kind", () => {
    const folder = project({ 'vars/a.yml': '', 'files/a.yml': '' });
    const templar = templarOver('{}', { searchPath: [folder] });
    const terms = [new UserText('{{ missing }}.yml'), 'a.yml'];
    expect(templar.loopItems('first_found', terms, undefined, 'include_vars')).toEqual([join(folder, 'vars/a.yml')]);
    expect(templar.loopItems('first_found', [dictOf({ files: terms })], undefined, 'copy')).toEqual([
      join(folder, 'files/a.yml'),
    ]);
  });

  test('with_items over a dict gives its keys', () => {
    expect(templarOver('d: {a: 1, b: 2}').loopItems('items', new UserText('{{ d }}'))).toEqual(['a', 'b']);
  });
});

test('a missing file lists where it was looked for', () => {
  const error = failureOf(() => valueOf("lookup('file', 'nope')", '{}', { searchPath: ['/no/role', '/no'] }));
  expect(error.hint).toContain('/no/role/files/nope, /no/role/nope, /no/files/nope, /no/nope');
});

test('config and inventory_hostnames ask the run', () => {
  const surroundings = {
    setting: (name: string) => (name === 'DEFAULT_FORKS' ? 5 : undefined),
    matchHosts: (pattern: string) => [pattern],
  };
  const expression =
    "[lookup('config', 'DEFAULT_FORKS'), q('config', 'NOPE', on_missing='skip'), q('inventory_hostnames', 'web', '!w1')]";
  expect(valueOf(expression, '{}', surroundings)).toEqual([5, [], ['web,!w1']]);
});

test('filetree lists folders before their files, and the first root wins', () => {
  const searchPath = [project({ 'files/a/etc/x': '', 'files/a/y': '', 'files/b/y': '', 'files/b/z': '' })];
  const entries = valueOf("query('filetree', 'a', 'b')", '{}', { searchPath }) as Record<string, string>[];
  const described = entries.map(({ root, path, state }) => `${root.at(-1)} ${path} ${state}`);
  expect(described).toEqual(['a etc directory', 'a y file', 'a etc/x file', 'b z file']);
});

test('filetree leaves out the names that start as exclude does, and what is below them', () => {
  const searchPath = [project({ 'files/t/skip/a': '', 'files/t/keep/skipme': '', 'files/t/keep/noskip': '' })];
  const expression = "query('filetree', 't', exclude='skip') | map(attribute='path') | list";
  expect(valueOf(expression, '{}', { searchPath })).toEqual(['keep', 'keep/noskip']);
});

// The strings are those of ansible-core 2.20.3.
test.each([
  ["seed='a', length=12", "i#I:/^?'W.M*"],
  ["seed=5, length=6, override_all='abcdef0O', ignore_similar_chars=true", 'feadOb'],
  [
    "seed='a', length=12, min_upper=1, min_lower=2, min_numeric=3, min_special=1, ignore_similar_chars=true",
    '634vdT]Apk?r',
  ],
  [
    "seed='a', length=12, min_numeric=3, ignore_similar_chars=true, similar_chars='012345', special=false",
    '867lGjYtzASQ',
  ],
])('random_string with %s', (options, text) => {
  expect(valueOf(`lookup('random_string', ${options})`)).toBe(text);
});

test('random_string keeps to its length and kinds', () => {
  const text = valueOf(
    "lookup('random_string', length=30, upper=false, special=false, numbers=false, min_numeric=2)",
  ) as string;
  expect([text.length, text.replace(/[a-z]/g, '')]).toEqual([30, expect.stringMatching(/^\d\d$/)]);
});
