import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { formatStanza } from '../../../src/modules/packages/deb822-stanza';
import { parseRepoFile, withSection } from '../../../src/modules/packages/dnf/repo-file';
import { publicKeysIn } from '../../../src/modules/packages/keys/openpgp';
import { requirementsOf } from '../../../src/modules/packages/pip/requirements';
import { meets } from '../../../src/modules/packages/pip/versions';
import { needs } from '../../support/needs';

const SEEDED = { seed: 18, numRuns: 300 };
const awkward = fc.string({ unit: fc.constantFrom('a', ' ', '\n', '\t', '#', '[', ']', '=', ':', '%'), maxLength: 8 });

describe('OpenPGP keys', () => {
  const armored = readFileSync(new URL('keys/one.asc', import.meta.url));

  it('are named as gpg names them', () => {
    expect(publicKeysIn(armored)).toEqual([
      { fingerprint: '8296A33F7119A25D8EB3E17C76BB4604CFD258FB', id: '76BB4604CFD258FB', isSubkey: false },
      { fingerprint: '65B4708A17962860510A06D578375B55C73F9931', id: '78375B55C73F9931', isSubkey: true },
    ]);
  });

  it('give only whole keys when the file is cut short or has noise after it', () => {
    const binary = Buffer.from(armored.toString().replace(/^[-=].*/gm, ''), 'base64');
    const whole = publicKeysIn(armored);
    fc.assert(
      fc.property(fc.nat(binary.length), fc.uint8Array(), (length, noise) => {
        const found = publicKeysIn(binary.subarray(0, length));
        expect(found).toEqual(whole.slice(0, found.length));
        expect(publicKeysIn(Buffer.concat([binary, noise])).slice(0, 2)).toEqual(whole);
      }),
      SEEDED,
    );
  });
});

describe('a .repo file', () => {
  const [top, bottom] = ['# Top\n[first]\nName=First\n\n', '# Kept\n[last]\nbaseurl : a\n  b'];

  it('gets any value in one section, once, and keeps its other lines', () => {
    fc.assert(
      fc.property(awkward, (value) => {
        const settings = new Map([['name', value]]);
        const edited = withSection('f', `${top}[mine]\nold=1\n\n${bottom}`, 'mine', settings);
        expect(parseRepoFile('f', edited).map(({ name }) => name)).toEqual(['first', 'mine', 'last']);
        expect([edited.slice(0, top.length), edited.slice(-bottom.length)]).toEqual([top, bottom]);
        expect(withSection('f', edited, 'mine', settings)).toBe(edited);
      }),
      SEEDED,
    );
  });

  it.each([
    ['a=1', 'f, line 1: this setting is in no section'],
    ['[a]\n\nword', 'f, line 3: this is neither a section nor a setting'],
    ['[a]\n[a]', 'f, line 2: the section [a] is there twice'],
  ])('is refused for %j', (text, message) => {
    expect(() => parseRepoFile('f', text)).toThrow(message);
  });
});

it('a deb822 key stays one field, whatever its text', () => {
  fc.assert(
    fc.property(awkward, (signed_by) => {
      expect(formatStanza({ signed_by })).toMatch(/^Signed-By:.*\n( +\S.*\n)*$/);
    }),
    SEEDED,
  );
});

describe('Python requirements', () => {
  it('keep the commas of conditions and extras', () => {
    const name = ['a>1', '<2', 'B.c[x', 'y] == 1,d', "e; python_version < '3'", './f.whl'];
    expect(requirementsOf({ name, version: undefined, state: 'present' }).map((one) => [one.text, one.name])).toEqual([
      ['a<2,>1', 'a'],
      ['B.c[x,y]==1', 'b-c'],
      ['d', 'd'],
      ["e; python_version < '3'", undefined],
      ['./f.whl', undefined],
    ]);
  });

  it.skipIf(!needs('/usr/bin/pip3'))('are met when pip takes them to be', () => {
    const release = fc.array(fc.nat(1), { minLength: 2, maxLength: 3 }).map((numbers) => numbers.join('.'));
    const ending = fc.constantFrom('', '', 'a1', 'rc1', 'b2.dev1', '.post1', '.post1.dev2', '.dev3', '-2');
    const version = fc.tuple(release, ending).map((parts) => parts.join(''));
    const condition = fc.oneof(
      fc.tuple(fc.constantFrom('==', '!=', '<', '>', '<=', '>='), version),
      fc.tuple(fc.constant('~='), release),
      fc.tuple(fc.constantFrom('==', '!='), fc.constantFrom('0', '1', '1.0', '0.1'), fc.constant('.*')),
    );
    const pairs = fc.sample(
      fc.tuple(
        version,
        condition.map((parts) => parts.join('')),
      ),
      { seed: 18, numRuns: 3000 },
    );
    const judge = `import json, sys
from pip._vendor.packaging.specifiers import Specifier
print(json.dumps([Specifier(c).contains(v, prereleases=True) for v, c in json.load(sys.stdin)]))`;
    const verdicts = JSON.parse(
      execFileSync('/usr/bin/python3', ['-c', judge], { input: JSON.stringify(pairs) }).toString(),
    );
    expect(pairs.filter(([have, wanted], index) => meets(have, wanted) !== verdicts[index])).toEqual([]);
  });
});
