import { existsSync, readFileSync } from 'node:fs';
import { UserText } from '../../src/ansible/marked';
import { type Dict, toJs } from '../../src/python/values';
import { createTemplar } from '../../src/templating/create';
import type { TemplateSurroundings } from '../../src/templating/templar';
import { loadYaml } from '../../src/yaml/load';

export function variablesOf(source: string | Dict) {
  const dict = typeof source === 'string' ? (loadYaml(source, { file: 'vars.yml', trusted: true }) as Dict) : source;
  return { get: (name: string) => dict.get(name), names: () => dict.keys() as Iterable<string> };
}

/** A templar over variables written as YAML. */
export function templarOver(variables: string | Dict = '{}', surroundings: Partial<TemplateSurroundings> = {}) {
  return createTemplar(variablesOf(variables), {
    searchPath: [],
    readFile: (path) => (existsSync(path) ? readFileSync(path) : undefined),
    warn: () => {},
    ...surroundings,
  });
}

export function render(source: string, variables?: string | Dict, surroundings?: Partial<TemplateSurroundings>) {
  return toJs(templarOver(variables, surroundings).render(new UserText(source)));
}

/** An expression's own value, before a playbook would turn a number into text. */
export function valueOf(expression: string, variables?: string | Dict, surroundings?: Partial<TemplateSurroundings>) {
  return (render(`{{ [${expression}] }}`, variables, surroundings) as unknown[])[0];
}

export function failureOf(work: () => unknown) {
  try {
    work();
  } catch (error) {
    return error as Error & { hint?: string; place?: { file: string; line: number; source?: string } };
  }
  throw new Error('it did not fail');
}
