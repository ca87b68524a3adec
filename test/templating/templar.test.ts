import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Tainted, UserText, VaultText } from '../../src/ansible/marked';
import { type Dict, dictOf, toJs, type Value } from '../../src/python/values';
import { catalog, isBuiltin } from '../../src/templating/catalog';
import { TemplateError, UndefinedError } from '../../src/templating/templar';
import { pluginsUsed } from '../../src/templating/uses';
import { HostVarsSource, VariablesView } from '../../src/templating/views';
import { loadYaml } from '../../src/yaml/load';
import { project } from '../support/cli';
import { failureOf, render, templarOver, valueOf, variablesOf } from './render';

describe('errors', () => {
  test('name the variable, its place and a likely spelling', () => {
    const error = failureOf(() => render('{{ url }}', 'port: 80\nurl: "db:{{ prot }}"'));
    expect(error).toBeInstanceOf(UndefinedError);
    expect(error).toMatchObject({ message: "'prot' is undefined", place: { file: 'vars.yml', line: 2 } });
    expect(error.hint).toBe(
      "Did you mean 'port'? 'tsible explain prot PLAYBOOK' shows where it is set. In: db:{{ prot }}",
    );
  });

  test.each([
    ['{{ d.nmae }}', "'dict object' has no attribute 'nmae'", "Did you mean 'name'?"],
    ['{{ d | to_jsno }}', "No filter named 'to_jsno'", "Did you mean 'to_json'?"],
    ["{{ 'a' | match('a') }}", "No filter named 'match'", "'match' is a test"],
    ["{{ lookup('flie', 'a') }}", "No lookup named 'flie'", "Did you mean 'file'?"],
    ['{{ d | combine(recursve=true) }}', "unexpected keyword argument 'recursve'", "Did you mean 'recursive'?"],
    ['{{ d[{{ k }}] }}', "expected ':' after a key", 'without braces'],
    ['{% for a in d %}{% endif %}', "unknown tag 'endif'", "ends with 'endfor'"],
    ["{{ 'a' + 1 }}", "unsupported operand type(s) for +: 'str' and 'int'", "'| int'"],
  ])('%s', (source, message, hint) => {
    const error = failureOf(() => render(source, 'd: {name: a}'));
    expect(error).toBeInstanceOf(TemplateError);
    expect(error.message).toContain(message);
    expect(error.hint).toContain(hint);
  });

  test('in a file give the line, counting the header, in the file that is at fault', () => {
    const folder = project({
      'outer.j2': "#jinja2: trim_blocks: False\na\n{% include 'inner.j2' %}\n",
      'inner.j2': 'a\n{% for n in [1] %}\n{{ n.nope }}\n{% endfor %}',
      'syntax.j2': '#jinja2: trim_blocks: False\na\n{{ 1 + }}\n',
    });
    const placeOfFailure = (name: string) => failureOf(() => templarOver().renderFile(join(folder, name))).place;
    expect(placeOfFailure('outer.j2')).toMatchObject({ file: join(folder, 'inner.j2'), line: 3 });
    expect(placeOfFailure('syntax.j2')).toMatchObject({ file: join(folder, 'syntax.j2'), line: 3 });
  });

  test('do not show the text of a secret file', () => {
    const text = new UserText('hunter2 {{ nope }}', { file: 'vault.yml', line: 1, column: 1 });
    expect(failureOf(() => templarOver().render(text)).hint).toBe(
      "'tsible explain nope PLAYBOOK' shows where it is set.",
    );
    const path = join(project({ 'secret.j2': '$ANSIBLE_VAULT;1.1;AES256\n00' }), 'secret.j2');
    const templar = templarOver('{}', { readFile: () => Buffer.from('hunter2 {{ nope }}') });
    expect(JSON.stringify({ ...failureOf(() => templar.renderFile(path)) })).not.toContain('hunter2');
  });

  test.each([
    ['a variable that names itself', '{{ a }}', 'a: "{{ b }}"\nb: "{{ a }}"', 'refers to itself'],
    ['a cycle through a lookup', '{{ a }}', `a: "{{ lookup('vars', 'a') }}"`, 'refers to itself'],
    ['a macro without an end', '{% macro m() %}{{ m() }}{% endmacro %}{{ m() }}', '{}', 'too deeply'],
    ['deep brackets', `{{ ${'['.repeat(20_000)}${']'.repeat(20_000)} }}`, '{}', 'too deeply'],
    ['a list inside itself', '{% set l = [] %}{{ l.append(l) }}{{ l | to_json }}', '{}', 'Circular'],
    ['a huge range', '{{ range(10 ** 10) | list }}', '{}', 'past the limit'],
    ['huge text', "{{ 'ab' * 10 ** 10 }}", '{}', 'past the limit'],
    ['a huge power', '{{ 9 ** (9 ** 9) }}', '{}', 'too large'],
    ['a huge product', '{{ range(100) | product(repeat=9) }}', '{}', 'past the limit'],
  ])('%s is an error of the template', (_title, source, variables, message) => {
    const error = failureOf(() => render(source, variables));
    expect(error).toBeInstanceOf(TemplateError);
    expect(error.message).toContain(message);
  });

  test('a template that includes or looks up itself is stopped', () => {
    const folder = project({ 'a.j2': "{% include 'a.j2' %}", 'b.j2': "{{ lookup('template', 'b.j2') }}" });
    const templar = templarOver('{}', { searchPath: [folder] });
    expect(failureOf(() => templar.renderFile(join(folder, 'a.j2'))).message).toContain('nested includes');
    expect(failureOf(() => templar.renderFile(join(folder, 'b.j2')))).toBeInstanceOf(TemplateError);
  });
});

describe('no way leads to JavaScript', () => {
  const owners = ["''", '[]', '{}', '1', '1.5', 'range', 'range(1)', "''.upper", 'namespace()', 'now()', 'cycler(1)'];
  const names = ['constructor', '__proto__', 'prototype', 'toString', 'call', 'run', 'typeName', 'repr', 'length'];

  test.each(owners)('from %s', (owner) => {
    const ways = names.flatMap((name) => [
      `(${owner}).${name}`,
      `(${owner})['${name}']`,
      `(${owner}) | attr('${name}')`,
    ]);
    expect(ways.filter((way) => valueOf(`(${way}) is defined`))).toEqual([]);
  });

  test('through the name of a filter, tag or global', () => {
    expect(valueOf("['constructor' is filter, '__proto__' is test, process is defined]")).toEqual([
      false,
      false,
      false,
    ]);
    expect(failureOf(() => render('{% constructor %}')).message).toContain('unknown tag');
    expect(valueOf("lookup('env', 'constructor')")).toBe('');
  });
});

describe('text from a host', () => {
  const variables = dictOf({ out: new Tainted(dictOf({ stdout: '{{ 6 * 7 }}', check: '1 == 1' })), own: '1 == 1' });

  test('is never rendered, not even as the term of a lookup', () => {
    expect(render('{{ out.stdout }}', variables)).toBe('{{ 6 * 7 }}');
    expect(render("{{ lookup('list', out.stdout ~ '{{ own }}') }}", variables)).toBe('{{ 6 * 7 }}1 == 1');
  });

  test('a number from a host may stand in a condition', () => {
    expect(templarOver(dictOf({ rc: new Tainted(0) })).condition(new UserText('{{ rc }} == 0'))).toBe(true);
  });

  test('is never evaluated as a condition, even when it was read before', () => {
    const templar = templarOver(variables);
    expect(templar.tainted).toBe(false);
    expect(templar.condition("out.check == '1 == 1'")).toBe(true);
    expect(templar.tainted).toBe(true);
    expect(failureOf(() => templar.condition(new UserText('{{ out.check }}'))).message).toContain('unsafe');
    expect(templar.condition(new UserText('{{ own }}'))).toBe(true);
  });
});

describe('variables', () => {
  test('a template that changes a list changes its own copy', () => {
    const templar = templarOver('l: &l [1]\nsame: *l\nd: {l: *l}');
    const source = "{{ l.append(2) }}{{ d.l.append(3) }}{{ lookup('vars', 'same').append(4) }}{{ [l, same, d.l] }}";
    expect(templar.render(new UserText(source))).toEqual([[1, 2], [1], [1, 3]]);
    expect(templar.variable('l')).toEqual([1]);
    expect(failureOf(() => templar.evaluate("l['append'](2)")).message).toContain('computed name');
  });

  test('one that holds a random value is worked out for each template', () => {
    const templar = templarOver('pick: "{{ (10 ** 15) | random }}"');
    expect(templar.evaluate('pick == pick')).toBe(true);
    expect(templar.variable('pick')).not.toBe(templar.variable('pick'));
  });

  test('JSON kept in a fact stays text in a later task', () => {
    const fact = templarOver().renderToStore(new UserText("{{ {'kept': 1} | to_nice_json }}"));
    expect(render('{{ fact }}', dictOf({ fact }))).toBe('{\n    "kept": 1\n}');
    expect(render('{{ fact | trim }}', dictOf({ fact }))).toEqual({ kept: 1 });
  });

  test('an inline vault is decrypted when read', () => {
    const variables = dictOf({ secret: new VaultText('cipher', () => 'plain'), open: 'other' });
    expect(valueOf('[secret | upper, secret is vault_encrypted, open is vault_encrypted]', variables)).toEqual([
      'PLAIN',
      true,
      false,
    ]);
  });

  test('hostvars renders over the other host, and carries taint and cycles', () => {
    const hostvars = new HostVarsSource(
      () => ['db'],
      (host) => (host === 'db' ? variablesOf(db) : undefined),
    );
    const db = dictOf({
      port: 5432,
      url: new UserText('db:{{ port }}'),
      fact: new Tainted('x'),
      hostvars,
    });
    const templar = templarOver(dictOf({ port: 80, hostvars }));
    expect(templar.evaluate("[hostvars.db.url, hostvars.web is defined, 'db' in hostvars]")).toEqual([
      'db:5432',
      false,
      true,
    ]);
    expect(templar.tainted).toBe(false);
    expect(toJs(templar.evaluate('hostvars'))).toEqual({ db: { port: 5432, url: 'db:5432', fact: 'x' } });
    expect(templar.tainted).toBe(true);
    db.set('loop', new UserText('{{ hostvars.db.loop }}'));
    expect(failureOf(() => templar.evaluate('hostvars.db.loop')).message).toContain('refers to itself');
  });

  test('vars reaches a variable by a computed name', () => {
    const all = dictOf({ app_port: 80, app_url: new UserText(':{{ app_port }}') });
    all.set('vars', new VariablesView(variablesOf(all)));
    expect(valueOf("[vars['app_' ~ 'url'], vars.keys() | list]", all)).toEqual([':80', ['app_port', 'app_url']]);
  });
});

describe('extensions and plugins', () => {
  const loop =
    '{% set l = [] %}{% for n in range(9) %}{% if n == 1 %}{% continue %}{% elif n == 3 %}{% break %}{% endif %}{% do l.append(n) %}{% endfor %}{{ l }}';

  test('do, break and continue need their setting', () => {
    expect(failureOf(() => render(loop)).hint).toContain('jinja2_extensions');
    expect(render(loop, '{}', { setting: () => 'jinja2.ext.do, jinja2.ext.loopcontrols' })).toEqual([0, 2]);
  });

  test.each([
    ['{{ d.a + 1 }}', 2],
    ['{{ d.a }}1', 11],
    ["{{ '1.10' }}", 1.1],
    ['{{ d.a | string }}', '1'],
    ['{{ d | to_json }}', '{"a": 1}'],
    [' {{ d.a }}', ' 1'],
    ['a{{ none }}', 'aNone'],
    ['{% if false %}{% endif %}', null],
  ])('with jinja2_native, %j gives %j', (source, expected) => {
    expect(render(source, 'd: {a: 1}', { setting: (name) => name === 'DEFAULT_JINJA2_NATIVE' })).toEqual(expected);
  });

  test('unknown names go to the plugins', () => {
    const plugins = { find: (kind: string, name: string) => (args: Value[]) => [kind, name, ...args] };
    expect(valueOf("[1 | my.own(2), query('mine', 3), 'a' | upper]", '{}', { plugins })).toEqual([
      ['filter', 'my.own', 1, 2],
      ['lookup', 'mine', 3],
      'A',
    ]);
  });

  test('the uses in a text are listed with their lines', () => {
    const source =
      "#jinja2: variable_start_string: '[%', variable_end_string: '%]'\n[% a | map('b') | selectattr('x', 'c') %]\n{% if q('d', e) is f %}{% endif %}";
    const uses = pluginsUsed(source, 'template').map(({ kind, name, line }) => `${line} ${kind} ${name}`);
    expect(uses.sort()).toEqual([
      '2 filter b',
      '2 filter map',
      '2 filter selectattr',
      '2 test c',
      '3 lookup d',
      '3 test f',
    ]);
    expect(pluginsUsed('a is version(1)', 'expression')).toEqual([{ kind: 'test', name: 'version', line: 1 }]);
  });

  test('the catalog lists each name once, under a collection that finds it', () => {
    const entries = catalog();
    expect(new Set(entries.map(({ kind, name }) => `${kind} ${name}`)).size).toBe(entries.length);
    expect(entries.filter(({ kind, name, collection }) => !isBuiltin(kind, `${collection}.${name}`))).toEqual([]);
    expect(isBuiltin('filter', 'other.collection.upper')).toBe(false);
  });
});

describe('marks on text', () => {
  const stored = (written: string, variables: Dict) =>
    templarOver(variables).renderToStore(loadYaml(written, { file: 'play.yml', trusted: true }));

  test("an author's braces are rendered later, and the same text from a host is not", () => {
    const variables = dictOf({ said: new Tainted('{{ key }}'), data: '{{ key }}' });
    const fact = stored(`["{{ '{{ key }}' }}", "{{ said }}", "{{ data }}", "{{ '{{ key }}' ~ said }}"]`, variables);
    expect(render('{{ fact }}', dictOf({ fact, key: 'k' }))).toEqual([
      'k',
      '{{ key }}',
      '{{ key }}',
      '{{ key }}{{ key }}',
    ]);
  });

  test('no data becomes a template by standing beside braces of the author', () => {
    const data = fc
      .array(fc.constantFrom('{', '}', '{{', '}}', '{%', '%}', ' key ', "'", '{{ key }}'))
      .map((parts) => parts.join(''));
    const written = fc.constantFrom(
      "'{{ open }}' ~ data",
      "data ~ '{{ open }}'",
      "'{{' ~ data ~ '}}'",
      "'{{ open }}' | replace('open', data)",
    );
    const property = fc.property(data, written, (text, expression) => {
      const fact = stored(JSON.stringify(`{{ ${expression} }}`), dictOf({ data: text }));
      expect(render('={{ fact }}', dictOf({ fact, key: 'SECRET', open: 'o' }))).not.toContain('SECRET');
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });

  test('a vault in a large stored dict is still decrypted', () => {
    const large: Dict = new Map(Array.from({ length: 20 }, (_, index) => [index, index]));
    large.set('key', new VaultText('', () => 'plain'));
    expect(render('{{ fact.key }}', dictOf({ fact: templarOver().renderToStore(large) }))).toBe('plain');
  });
});
