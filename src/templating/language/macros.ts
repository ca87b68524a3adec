import { PyFunction } from '../../python/functions';
import { type Keywords, tupleOf, type Value } from '../../python/values';
import { TemplateError } from '../templar';
import { compileExpression } from './expressions';
import type { MacroDefinition } from './nodes';
import { type Execute, newOutput, type Scope } from './scope';
import { Undefined } from './undefined';

/** Unlike other functions, it can be given an undefined value. */
export class Macro extends PyFunction {}

/** Gives a function that makes the macro in the scope where it is defined. */
export function compileMacro(macro: MacroDefinition, body: Execute): (scope: Scope) => PyFunction {
  const fallbacks = macro.parameters.map(({ fallback }) => fallback && compileExpression(fallback));
  return (definingScope) =>
    new Macro(macro.name, (args, keywords) => {
      const scope = definingScope.inner();
      bind(macro, args, keywords, scope.locals);
      macro.parameters.forEach(({ name }, index) => {
        if (scope.locals.has(name)) return;
        const fallback = fallbacks[index];
        scope.locals.set(name, fallback ? fallback(scope) : Undefined.because(`parameter '${name}' was not provided`));
      });
      const out = newOutput(scope);
      body(scope, out);
      return out.result();
    });
}

function bind(macro: MacroDefinition, args: Value[], keywords: Keywords, locals: Map<string, Value>): void {
  const { name, parameters, mentions } = macro;
  const unused = new Map<Value, Value>(keywords);
  parameters.forEach((parameter, index) => {
    const value = index < args.length ? args[index] : unused.get(parameter.name);
    if (index >= args.length) unused.delete(parameter.name);
    if (value !== undefined) locals.set(parameter.name, value);
  });
  const takes = (special: string): boolean => mentions.has(special) && !parameters.some((one) => one.name === special);
  if (takes('caller')) {
    locals.set('caller', unused.get('caller') ?? Undefined.because('No caller defined'));
    unused.delete('caller');
  }
  if (takes('kwargs')) locals.set('kwargs', unused);
  else if (unused.size > 0) {
    throw new TemplateError(`macro '${name}' takes no keyword argument '${[...unused.keys()][0] as string}'`);
  }
  if (takes('varargs')) locals.set('varargs', tupleOf(args.slice(parameters.length)));
  else if (args.length > parameters.length) {
    throw new TemplateError(`macro '${name}' takes not more than ${parameters.length} argument(s)`);
  }
}
