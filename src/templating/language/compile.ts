// Statements to functions.
import { hasDelimiters } from '../../ansible/marked';
import { checkLimit } from '../../errors/limits';
import { type Place, TsibleError } from '../../errors/error';
import { isChangingMethod } from '../../python/attributes';
import { isTruthy } from '../../python/compare';
import { NO_KEYWORDS } from '../../python/functions';
import { iterate, unpack } from '../../python/protocols';
import type { Value } from '../../python/values';
import { TemplateError } from '../templar';
import { compileExtends, compileImport, compileInclude, runBlock } from './composition';
import { compileCall, compileExpression, compilePlugin, passesTextOn } from './expressions';
import { compileMacro, Macro } from './macros';
import { type Expression, type For, type NodeList, type Statement, type Target, walk } from './nodes';
import { Loop, Namespace } from './objects';
import { parseTemplate } from './parse';
import type { Output } from './results';
import { type BlockBody, type Execute, newOutput, type Scope, type Template } from './scope';
import { type Syntax, TemplateSyntaxError } from './syntax';

/** `locate` is for a template that is a file of its own: it gives errors their place. */
export function compileTemplate(source: string, syntax: Syntax, locate?: (line: number) => Place): Template {
  let tree: NodeList;
  try {
    tree = parseTemplate(source, syntax);
  } catch (error) {
    if (error instanceof TemplateSyntaxError) error.place = locate?.(error.line);
    throw error;
  }
  const compiler = new Compiler(locate);
  const [first] = tree.children;
  const only = tree.children.length === 1 && first?.typename === 'Output' ? first.children[0] : undefined;
  return {
    execute: compiler.statement(tree),
    blocks: compiler.blocks,
    lone: only && only.typename !== 'TemplateData' && !locate ? printing(only) : undefined,
    needsCopies: needsCopies(tree),
    bracedTexts: bracedTexts(tree),
  };
}

function printing(node: Expression): NonNullable<Template['lone']> {
  const passes = passesTextOn(node);
  return {
    evaluate: compileExpression(node),
    keepsText: (text, scope) => passes && scope.run.environment.isKeptAsText(text),
  };
}

function needsCopies(tree: NodeList): boolean {
  let found = false;
  walk(tree, (node) => {
    if (node.typename === 'Attribute') found ||= isChangingMethod(node.name);
    // YAML marks a list or dict that appears twice with an anchor.
    else if (node.typename === 'Filter') found ||= /to_(?:nice_)?yaml$/.test(node.plugin.name);
    else found ||= node.typename === 'Include' || node.typename === 'Import' || node.typename === 'Extends';
  });
  return found;
}

function bracedTexts(tree: NodeList): string[] {
  const texts: string[] = [];
  walk(tree, (node) => {
    const [part] = node.typename === 'Output' ? node.children : [];
    if (part?.typename === 'TemplateData') texts.push(part.value);
    if (node.typename === 'Literal' && typeof node.value === 'string') texts.push(node.value);
  });
  return texts.filter(hasDelimiters);
}

class Compiler {
  readonly blocks = new Map<string, BlockBody>();

  constructor(private readonly locate?: (line: number) => Place) {}

  statement(node: Statement): Execute {
    const execute = this.unlocated(node);
    const { locate } = this;
    if (!locate || node.typename === 'NodeList') return execute;
    return (scope, out) => {
      try {
        return execute(scope, out);
      } catch (error) {
        if (error instanceof TsibleError) error.place ??= locate(node.lineno);
        throw error;
      }
    };
  }

  private unlocated(node: Statement): Execute {
    switch (node.typename) {
      case 'NodeList':
        return sequence(node.children.map((child) => this.statement(child)));
      case 'Output':
        return output(node.children[0]);
      case 'If': {
        const cond = compileExpression(node.cond);
        const body = this.statement(node.body);
        const otherwise = node.else_ && this.statement(node.else_);
        return (scope, out) => (isTruthy(cond(scope)) ? body(scope, out) : otherwise?.(scope, out));
      }
      case 'For':
        return this.loop(node);
      case 'Jump':
        return () => node.to;
      case 'Do': {
        const value = compileExpression(node.value);
        return (scope) => void value(scope);
      }
      case 'Set': {
        const value = compileExpression(node.value);
        return (scope) => assign(node.target, value(scope), scope);
      }
      case 'Capture': {
        const body = this.statement(node.body);
        const filters = node.filters.map((filter) => compilePlugin('filter', filter));
        return (scope, out) => {
          // Called as a macro is, since from 2.19 on an undefined value in either makes the whole undefined.
          const capture = new Macro('set', () => {
            const inner = newOutput(scope);
            body(scope.inner(), inner);
            return inner.result();
          });
          const captured = scope.run.environment.call(capture, [], NO_KEYWORDS);
          const value = filters.reduce((input, filter) => filter(input, scope), captured);
          if (node.target === undefined) out.write(value);
          else assign(node.target, value, scope);
        };
      }
      case 'With': {
        const bindings = node.bindings.map(([target, value]) => [target, compileExpression(value)] as const);
        const body = this.statement(node.body);
        return (scope, out) => {
          const inner = scope.inner();
          for (const [target, value] of bindings) assign(target, value(scope), inner);
          return body(inner, out);
        };
      }
      case 'Macro': {
        const define = compileMacro(node.macro, this.statement(node.macro.body));
        return (scope) => assign(node.macro.name, define(scope), scope);
      }
      case 'CallBlock': {
        const define = compileMacro(node.caller, this.statement(node.caller.body));
        const call = compileCall(node.call, (scope) => new Map([['caller', define(scope)]]));
        return (scope, out) => out.write(call(scope));
      }
      case 'Block':
        this.blocks.set(node.name, { execute: this.statement(node.body), required: node.required });
        return (scope, out) => {
          if (!scope.run.parent) runBlock(node.name, node.scoped ? scope : scope.run.top!, out);
        };
      case 'Extends':
        return compileExtends(node.template);
      case 'Include':
        return compileInclude(node);
      case 'Import':
        return compileImport(node);
    }
  }

  private loop(node: For): Execute {
    const evaluateItems = compileExpression(node.items);
    const filter = node.filter && compileExpression(node.filter);
    const body = this.statement(node.body);
    const otherwise = node.otherwise && this.statement(node.otherwise);

    function run(iterable: Value, scope: Scope, out: Output, depth: number): void {
      const scopeOf = (item: Value): Scope => {
        const inner = scope.inner();
        assign(node.target, item, inner);
        return inner;
      };
      const recurse = (children: Value): Value => {
        const inner = newOutput(scope);
        run(children, scope, inner, depth + 1);
        return inner.result();
      };
      const candidates = iterate(iterable);
      // Loops that print nothing would otherwise run for hours, deaf to Ctrl-C.
      scope.run.rounds = (scope.run.rounds ?? 0) + candidates.length;
      checkLimit('loopRounds', scope.run.rounds, 'this loop');
      const items = candidates.filter((item) => !filter || isTruthy(filter(scopeOf(item))));
      const loop = new Loop(items, depth, node.recursive ? recurse : undefined);
      for (; loop.index < items.length; loop.index++) {
        const inner = scopeOf(items[loop.index]!);
        inner.locals.set('loop', loop);
        if (body(inner, out) === 'break') break;
      }
      if (items.length === 0) otherwise?.(scope.inner(), out);
    }

    return (scope, out) => run(evaluateItems(scope), scope, out, 0);
  }
}

function sequence(steps: Execute[]): Execute {
  return (scope, out) => {
    for (const step of steps) {
      const jump = step(scope, out);
      if (jump) return jump;
    }
  };
}

function output(node: Extract<Statement, { typename: 'Output' }>['children'][0]): Execute {
  if (node.typename === 'TemplateData') return (scope, out) => out.write(node.value);
  const { evaluate, keepsText } = printing(node);
  return (scope, out) => {
    const value = evaluate(scope);
    const spellsNone = value === null && scope.run.environment.conversion === 'native';
    out.write(spellsNone ? 'None' : value, typeof value === 'string' && keepsText(value, scope));
  };
}

function assign(target: Target, value: Value, scope: Scope): void {
  if (typeof target === 'string') {
    scope.locals.set(target, value);
  } else if (Array.isArray(target)) {
    unpack(value, target.length).forEach((item, index) => assign(target[index]!, item, scope));
  } else {
    const namespace = scope.resolve(target.namespace);
    if (!(namespace instanceof Namespace)) throw new TemplateError('cannot assign attribute on non-namespace object');
    namespace.values.set(target.attribute, value);
  }
}
