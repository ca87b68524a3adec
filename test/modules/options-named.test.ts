// Fails when a native module gains an option that no test so much as names.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { nativeModules } from '../../src/modules/registry';

const TESTS = join(import.meta.dirname, '..');
const texts = readdirSync(TESTS, { recursive: true, encoding: 'utf8' })
  .filter((path) => /\.(case|ts|yml)$/.test(path))
  .map((path) => readFileSync(join(TESTS, path), 'utf8'));

/** Modules that share a table of options, as dnf and yum do, share their tests. */
function unnamedOptions(module, modules) {
  const twins = modules.filter(({ options }) => options === module.options);
  const names = twins.flatMap(({ name, aliases = [] }) => [name, ...aliases]);
  const mentionsModule = new RegExp(`\\b(${names.join('|')})\\b`);
  const own = texts.filter((text) => mentionsModule.test(text));
  return Object.entries(module.options)
    .filter(([name]) => name !== module.rest)
    .filter(([name, { aliases = [] }]) => {
      const setsOption = new RegExp(`\\b(${[name, ...aliases].join('|')})["']?[:=]`);
      return !own.some((text) => setsOption.test(text));
    })
    .map(([name]) => `${module.name}: ${name}`);
}

it('every option of a native module is set in a test file that names the module', () => {
  const modules = nativeModules();
  expect(modules.flatMap((module) => unnamedOptions(module, modules))).toEqual([]);
});

it('finds an option that no test sets', () => {
  const module = { name: 'copy', options: Object.fromEntries(['dest', 'unheard_of'].map((name) => [name, {}])) };
  expect(unnamedOptions(module, [module])).toEqual(['copy: unheard_of']);
});
