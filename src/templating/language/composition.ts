// Templates that use other templates: include, import, extends and blocks.
import { checkLimit } from '../../errors/limits';
import { needText, pyFunction } from '../../python/functions';
import type { Value } from '../../python/values';
import { TemplateError } from '../templar';
import { compileExpression } from './expressions';
import type { Expression, Import, Include } from './nodes';
import { Attributes } from './objects';
import type { Output } from './results';
import { type Environment, type Execute, newOutput, type Run, Scope, type Template } from './scope';
import { Undefined } from './undefined';

export function newScope(environment: Environment): Scope {
  return new Scope({ environment, seesVariables: true, blocks: new Map(), depth: 0 });
}

/** Renders a template and then whatever it extends. `scope` belongs to a run of its own. */
export function runTemplate(first: Template, scope: Scope, out: Output): void {
  const { run } = scope;
  run.top = scope;
  const wasMuted = out.muted;
  let template: Template | undefined = first;
  for (let generation = 0; template; generation++) {
    checkLimit('includeDepth', run.depth + generation, 'this chain of templates');
    for (const [name, body] of template.blocks) run.blocks.set(name, [...(run.blocks.get(name) ?? []), body]);
    if (template.blocks.size > 0) scope.locals.set('self', blockReferences(scope));
    template.execute(scope, out);
    out.muted = wasMuted;
    template = run.parent;
    run.parent = undefined;
  }
}

function blockReferences(scope: Scope): Value {
  return new Attributes('TemplateReference', (name) =>
    scope.run.blocks.has(name) ? blockFunction(name, 0, scope) : undefined,
  );
}

function blockFunction(name: string, generation: number, scope: Scope): Value {
  if (!scope.run.blocks.get(name)?.[generation]) return Undefined.because(`there is no parent block called '${name}'`);
  return pyFunction(name, [], () => {
    const out = newOutput(scope);
    runBlock(name, scope, out, generation);
    return out.result();
  });
}

export function runBlock(name: string, outer: Scope, out: Output, generation = 0): void {
  const block = outer.run.blocks.get(name)![generation]!;
  if (block.required && generation === 0) throw new TemplateError(`Required block '${name}' not found`);
  const scope = outer.inner();
  scope.locals.set('super', blockFunction(name, generation + 1, outer));
  block.execute(scope, out);
}

export function compileExtends(name: Expression): Execute {
  const evaluate = compileExpression(name);
  return (scope, out) => {
    if (scope.run.parent) throw new TemplateError('extended multiple times');
    scope.run.parent = needTemplate(evaluate(scope), scope);
    out.muted = true;
  };
}

export function compileInclude(node: Include): Execute {
  const evaluate = compileExpression(node.template);
  return (scope, out) => {
    const names = evaluate(scope);
    const template = node.ignoreMissing
      ? scope.run.environment.findTemplate(namesIn(names))
      : needTemplate(names, scope);
    if (template) runTemplate(template, nestedScope(scope, node.withContext), out);
  };
}

export function compileImport(node: Import): Execute {
  const evaluate = compileExpression(node.template);
  return (scope) => {
    const inner = nestedScope(scope, node.withContext);
    const out = newOutput(scope);
    runTemplate(needTemplate(evaluate(scope), scope), inner, out);
    const exported = (name: string): Value | undefined => (name.startsWith('_') ? undefined : inner.locals.get(name));
    if (node.alias !== undefined) scope.locals.set(node.alias, new Attributes('TemplateModule', exported, out.text));
    for (const [name, alias] of node.names) {
      const value = exported(name);
      scope.locals.set(
        alias,
        value === undefined ? Undefined.because(`the template does not export '${name}'`) : value,
      );
    }
  };
}

function nestedScope(scope: Scope, withContext: boolean): Scope {
  const { environment, seesVariables, depth } = scope.run;
  const run: Run = { environment, seesVariables: withContext && seesVariables, blocks: new Map(), depth: depth + 1 };
  return new Scope(run, withContext ? scope : undefined);
}

function namesIn(value: Value): string[] {
  return Array.isArray(value) ? value.filter((name) => !(name instanceof Undefined)).map(needText) : [needText(value)];
}

function needTemplate(value: Value, scope: Scope): Template {
  const names = namesIn(value);
  const template = scope.run.environment.findTemplate(names);
  if (!template) throw new TemplateError(`template not found: ${names.join(', ')}`);
  return template;
}
