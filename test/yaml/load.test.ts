import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ParseError } from '../../src/errors/error';
import { UserText, type VaultText } from '../../src/ansible/marked';
import { type Dict, toJs, type Value } from '../../src/python/values';
import { type LoadOptions, loadYaml } from '../../src/yaml/load';
import { placeOf, placeOfItem, placeOfKey, writtenScalar } from '../../src/yaml/places';
import { failureOf } from '../templating/render';

const load = (text: string, options: Partial<LoadOptions> = {}) =>
  loadYaml(text, { file: 'a.yml', trusted: true, ...options }) as Dict;

describe('places', () => {
  test('of containers, keys and items', () => {
    const top = load("# note\nmode: '0644'\nlist:\n  - a\n  - {b: 1}\n");
    const list = top.get('list') as Value[];
    const places = [placeOf(top), placeOfKey(top, 'list'), placeOfItem(list, 0), placeOf(list[1])];
    expect(places.map((place) => `${place?.line}:${place?.column}`)).toEqual(['2:1', '3:1', '4:5', '5:5']);
    expect(writtenScalar(top, 'mode')).toEqual({ source: "'0644'", style: 'single' });
  });

  test('of a merged key is where it was written', () => {
    expect(placeOfKey(load('a: &a\n  x: 1\nb:\n  <<: *a\n').get('b') as Dict, 'x')?.line).toBe(2);
  });

  test('in JSON', () => {
    expect(placeOfKey(load('{\n "a": 1e3,\n "b": 2\n}'), 'b')?.line).toBe(3);
  });
});

describe('templates', () => {
  test('only trusted values are templates, never keys or what is tagged unsafe', () => {
    const text = '"{{ k }}": &t "{{ a }}"\nraw: !unsafe "{{ a }}"\ndeep: !unsafe {b: ["{{ a }}", *t]}';
    expect([...load(text)]).toEqual([
      ['{{ k }}', expect.any(UserText)],
      ['raw', '{{ a }}'],
      ['deep', new Map([['b', ['{{ a }}', '{{ a }}']]])],
    ]);
    expect(load(text, { trusted: false }).get('{{ k }}')).toBe('{{ a }}');
    expect(load('{"a": {"__ansible_unsafe": "{{ a }}"}}').get('a')).toBe('{{ a }}');
  });

  test('an alias under an unsafe tag is unsafe at any depth', () => {
    expect(load('a: &a ["{{ a }}"]\nb: !unsafe [*a]').get('b')).toEqual([['{{ a }}']]);
  });

  test('a vault is decrypted once, when asked for', () => {
    const asked: string[] = [];
    const vault = load('a: !vault |\n  cipher\n', { decrypt: (text) => String(asked.push(text)) }).get(
      'a',
    ) as VaultText;
    expect(asked).toEqual([]);
    expect([vault.decrypt(), vault.decrypt(), asked]).toEqual(['1', '1', ['cipher\n']]);
  });
});

test('quoted and flow values may continue at any indentation', () => {
  expect(toJs(load('a:\n  b: "x\ny"\n  c: [\n1]\n  d: 2'))).toEqual({ a: { b: 'x y', c: [1], d: 2 } });
});

describe('bad input', () => {
  test.each([
    ['a: 1\nb: {{ x }}', 2, 'needs quotes'],
    ['a: 1\nb: echo note: this', 2, "holds ': '"],
    ['a:\n\tb: 1', 2, 'tab'],
    ['a: 1\nb: *.conf', 2, 'needs quotes'],
  ])('%j has its line and a hint', (text, line, hint) => {
    const error = failureOf(() => load(text));
    expect(error).toBeInstanceOf(ParseError);
    expect(error.place).toMatchObject({ file: 'a.yml', line });
    expect(error.hint).toContain(hint);
  });

  test.each([
    'a: "hunter2" b',
    'a: !!int hunter2',
    'a: !hunter2 b',
    'a: *hunter2',
    'a: |hunter2\n  b',
    'a: "hunter2\\q"',
  ])('a secret file is not quoted: %j', (text) => {
    const error = failureOf(() => load(text, { secret: true }));
    expect(error.message + JSON.stringify({ ...error })).not.toContain('hunter2');
  });

  test('depth and aliases are limited', () => {
    expect(failureOf(() => load('['.repeat(100_000))).message).toContain('levels of YAML nesting');
    const doubling = Array.from({ length: 40 }, (_, level) => `a${level + 1}: &a${level + 1} [*a${level}, *a${level}]`);
    expect(failureOf(() => load(['a0: &a0 [1]', ...doubling].join('\n'))).message).toContain(
      'after aliases are expanded',
    );
  });
});

test('an alias as a key and a block sign below its key mean what their strict spellings mean', () => {
  const word = fc.stringMatching(/^[a-z][a-z0-9_-]{0,6}$/);
  const sign = fc.constantFrom('|', '|-', '|+', '>', '>-', '|2');
  const property = fc.property(word, sign, fc.array(word, { maxLength: 3 }), (name, header, lines) => {
    const body = lines.map((line) => `    ${line}\n`).join('');
    const written = (key: string) => `a: &${name} key\ntop:\n  ${key}${header}\n${body}  last: 1\n`;
    expect(toJs(load(written(`*${name}:\n  `)))).toEqual(toJs(load(written(`*${name} : `))));
  });
  fc.assert(property, { seed: 15 });
});
