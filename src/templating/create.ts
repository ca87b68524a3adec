import { LazyTemplar } from './lazy-templar';
import { TemplateCache } from './sources';
import type { Templar, TemplateSurroundings, Variables } from './templar';
import { VariableTemplar } from './variable-templar';

export function createTemplar(variables: Variables, surroundings: TemplateSurroundings): Templar {
  const cache = surroundings.cache instanceof TemplateCache ? surroundings.cache : new TemplateCache();
  const shared = { taints: 0, chances: 0, depth: 0, operations: 0, inPlugin: false, marks: undefined, cache };
  return surroundings.semantics?.lazyContainers
    ? new LazyTemplar(variables, surroundings, shared)
    : new VariableTemplar(variables, surroundings, shared);
}
