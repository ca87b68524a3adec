import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { stringify } from 'yaml';
import { importedNames } from '../../src/bridge/modules/imports';
import { keyValueText } from '../../src/bridge/modules/run';
import { RoutingTable } from '../../src/bridge/routing';
import { project, ROOT, writeFiles } from '../support/cli';
import { needs } from '../support/needs';

const SETTINGS = { seed: 20240229, numRuns: 60 };

it.for([
  ['import a.b as c, d', ['a.b', 'd']],
  ['try: from a import b as c  # , d', ['a', 'a.b']],
  ['    from a import (b,\n  c as d,\n)', ['a', 'a.b', 'a.c']],
  ['from a import b, \\\r\n  c; import d', ['a', 'a.b', 'a.c', 'd']],
  ['from . import a\nfrom ..b import *', ['top.inner', 'top.inner.a', 'top.b']],
] as const)('finds the imports of %j', ([source, names]) => {
  expect(importedNames(source, 'top.inner')).toEqual(names);
});

it('writes key=value arguments that sh reads back unchanged', () => {
  const text = fc.string({ unit: fc.constantFrom(...` \t\n'"\`$\\;&|<>(){}*?~#=!aé`) });
  fc.assert(
    fc.property(text, text, (first, second) => {
      const written = keyValueText(new Map(Object.entries({ first, second })));
      const read = execFileSync('sh', ['-c', `${written}\nprintf '%s\\0%s' "$first" "$second"`]).toString();
      expect(read).toBe(`${first}\0${second}`);
    }),
    SETTINGS,
  );
});

it('finds a redirect however the YAML is laid out', () => {
  const folder = project();
  const name = fc.constantFrom('a', 'ab', 'a.b', 'modules', 'redirect', 'plugin_routing');
  const section = fc.dictionary(name, fc.record({ redirect: name }));
  const layout = fc.record({
    indent: fc.integer({ min: 1, max: 4 }),
    collectionStyle: fc.constantFrom('block', 'flow'),
    defaultKeyType: fc.constantFrom('PLAIN', 'QUOTE_DOUBLE'),
  });
  fc.assert(
    fc.property(section, section, name, layout, fc.boolean(), (filter, own, wanted, options, isShared) => {
      // An object that stands twice is written as an anchor and an alias.
      const modules = isShared ? { ...own, ...filter } : own;
      const data = { before: { modules: filter }, plugin_routing: { filter, modules }, after: { a: 1 } };
      writeFiles(folder, { 'runtime.yml': `---\n# Routes\n${stringify(data, options)}` });
      const { redirect } = new RoutingTable(join(folder, 'runtime.yml')).route('modules', wanted);
      expect(redirect).toBe(modules[wanted]?.redirect);
    }),
    { ...SETTINGS, numRuns: 300 },
  );
});

it.for([
  ['shellcheck', '--shell=sh', 'src/bridge/modules/launch.sh'],
  ['pyflakes3', 'src/bridge/modules/launch.py', 'src/bridge/python'],
])("%s finds no fault in the bridge's scripts", ([program, ...args], { skip }) => {
  if (!needs(program!)) skip();
  const { status, stdout, stderr } = spawnSync(program!, args, { cwd: ROOT, encoding: 'utf8' });
  expect([status, stdout + stderr]).toEqual([0, '']);
});
