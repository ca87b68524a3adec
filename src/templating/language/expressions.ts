// Expressions to functions. No JavaScript is generated, so nothing in a template can become code.
import { dictSet } from '../../python/collections';
import { isTruthy, pyCompare, pyEquals } from '../../python/compare';
import { needText, NO_KEYWORDS } from '../../python/functions';
import { hasDelimiters } from '../../ansible/marked';
import { operate, unaryOperate } from '../../python/operators';
import { asDict, contains, iterate, slice } from '../../python/protocols';
import { pyStr, typeName } from '../../python/repr';
import { type Dict, type Keywords, tupleOf, type Value } from '../../python/values';
import { TemplateError } from '../templar';
import { bracketed, dotted } from './access';
import type { Arguments, Call, Comparison, Expression, PluginCall } from './nodes';
import type { Evaluate, LiteralPosition, Scope } from './scope';
import { checkDefined, Nothing, Undefined } from './undefined';

export const LOOKUP_FUNCTIONS = ['lookup', 'query', 'q'];

export const COMPARE: Readonly<Record<Comparison, (left: Value, right: Value) => boolean>> = {
  '==': pyEquals,
  '!=': (left, right) => !pyEquals(left, right),
  '<': (left, right) => pyCompare(left, right, '<') < 0,
  '<=': (left, right) => pyCompare(left, right, '<=') <= 0,
  '>': (left, right) => pyCompare(left, right, '>') > 0,
  '>=': (left, right) => pyCompare(left, right, '>=') >= 0,
  in: (item, container) => isMember(item, container),
  'not in': (item, container) => !isMember(item, container),
};

function isMember(item: Value, container: Value): boolean {
  const found = contains(container, item);
  if (!Array.isArray(container)) checkDefined(item);
  return found;
}

export function compileExpression(node: Expression, position: LiteralPosition = 'elsewhere'): Evaluate {
  const isContainer = node.typename === 'List' || node.typename === 'Tuple' || node.typename === 'Dict';
  const childPosition = position === 'term' && !isContainer ? 'in-term' : position;
  const compile = (child: Expression): Evaluate => compileExpression(child, childPosition);
  switch (node.typename) {
    case 'Literal': {
      const { value } = node;
      if (typeof value !== 'string' || !hasDelimiters(value)) return () => value;
      return (scope) => scope.run.environment.bracedLiteral(value, position);
    }
    case 'Name':
      return (scope) => scope.resolve(node.name);
    case 'List':
    case 'Tuple': {
      const items = node.items.map(compile);
      const list = (scope: Scope): Value[] => items.map((item) => item(scope));
      return node.typename === 'List' ? list : (scope) => tupleOf(list(scope));
    }
    case 'Concat': {
      const items = node.items.map(compile);
      return (scope) => items.map((item) => pyStr(item(scope))).join('');
    }
    case 'Dict':
      return dictLiteral(node.pairs.map(([key, value]) => [compile(key), compile(value)]));
    case 'InlineIf': {
      const [cond, then] = [compile(node.cond), compile(node.then)];
      const otherwise = node.otherwise ? compile(node.otherwise) : () => new Nothing();
      return (scope) => (isTruthy(cond(scope)) ? then(scope) : otherwise(scope));
    }
    case 'Or':
    case 'And': {
      const [left, right] = [compile(node.left), compile(node.right)];
      const stopsOn = node.typename === 'Or';
      return (scope) => {
        const value = left(scope);
        return isTruthy(value) === stopsOn ? value : right(scope);
      };
    }
    case 'Not': {
      const target = compile(node.target);
      return (scope) => !isTruthy(target(scope));
    }
    case 'Compare':
      return comparisonChain(
        compile(node.first),
        node.rest.map(([operator, operand]) => [operator, compile(operand)]),
      );
    case 'Binary': {
      const [left, right] = [compile(node.left), compile(node.right)];
      return (scope) => operate(node.operator, left(scope), right(scope));
    }
    case 'Unary': {
      const target = compile(node.target);
      return (scope) => unaryOperate(node.operator, target(scope));
    }
    case 'Attribute': {
      const { target: owner } = node;
      if (node.name === '__name__' && owner.typename === 'Attribute' && owner.name === '__class__') {
        return unlessHidden(owner.name, typeNameOf(owner.target, 'type_debug'));
      }
      const target = compile(node.target);
      const evaluate: Evaluate = (scope) => dotted(target(scope), node.name);
      return SPECIAL_ATTRIBUTES.includes(node.name) ? unlessHidden(node.name, evaluate) : evaluate;
    }
    case 'Item': {
      const [target, key] = [compile(node.target), compile(node.key)];
      return (scope) => bracketed(target(scope), key(scope));
    }
    case 'Slice':
      return sliced(compile(node.target), node.bounds);
    case 'Call':
      return compileCall(node);
    case 'Filter':
    case 'Test': {
      if (node.typename === 'Filter' && TYPE_DEBUG.test(node.plugin.name))
        return typeNameOf(node.target, node.plugin.name);
      // What a filter or method makes of a literal is not known to be a template.
      const target = compileExpression(node.target);
      if (isEscaped(node.target) && node.plugin.name === 'escaped') return () => true;
      if (isEscaped(node.target) && ['e', 'escape'].includes(node.plugin.name)) return target;
      const apply = compilePlugin(node.typename === 'Filter' ? 'filter' : 'test', node.plugin);
      return (scope) => apply(target(scope), scope);
    }
  }
}

const SPECIAL_ATTRIBUTES = ['__class__', '__contains__', '__setitem__'];

function unlessHidden(name: string, evaluate: Evaluate): Evaluate {
  return (scope) =>
    scope.run.environment.semantics.hidesSpecialAttributes
      ? Undefined.because(`access to attribute '${name}' is unsafe`)
      : evaluate(scope);
}

const TYPE_DEBUG = /^(?:ansible\.builtin\.)?type_debug$/;

/** Text that an expression makes is a plain `str`, even if it equals a variable's. */
function typeNameOf(node: Expression, filter: string): Evaluate {
  const evaluate = compileExpression(node);
  const makesText = !passesTextOn(node);
  return (scope) => {
    const value = evaluate(scope);
    if (makesText && typeof value === 'string') return 'str';
    return scope.run.environment.apply('filter', filter, value, [], NO_KEYWORDS);
  };
}

function isEscaped(node: Expression): boolean {
  return node.typename === 'Filter' && ['e', 'escape', 'forceescape', 'safe', 'tojson'].includes(node.plugin.name);
}

function dictLiteral(pairs: [Evaluate, Evaluate][]): Evaluate {
  return (scope) => {
    const dict: Dict = new Map();
    for (const [key, value] of pairs) dictSet(dict, key(scope), value(scope));
    return dict;
  };
}

function comparisonChain(first: Evaluate, rest: [Comparison, Evaluate][]): Evaluate {
  return (scope) => {
    let left = first(scope);
    for (const [operator, operand] of rest) {
      const right = operand(scope);
      if (!COMPARE[operator](left, right)) return false;
      left = right;
    }
    return true;
  };
}

function sliced(target: Evaluate, bounds: (Expression | undefined)[]): Evaluate {
  const [start, stop, step] = bounds.map((bound) => bound && compileExpression(bound));
  return (scope) => {
    const sequence = target(scope);
    if (sequence instanceof Undefined) return sequence.member();
    return slice(sequence, start?.(scope) ?? null, stop?.(scope) ?? null, step?.(scope) ?? null);
  };
}

/** `extra` supplies keywords that are not written in the call, such as a call block's `caller`. */
export function compileCall({ callee, args }: Call, extra?: (scope: Scope) => Keywords): Evaluate {
  const evaluateCallee = compileExpression(callee);
  const isLookup = callee.typename === 'Name' && LOOKUP_FUNCTIONS.includes(callee.name);
  const positional = compilePositional(args, isLookup ? 'term' : 'elsewhere');
  const written = compileKeywords(args);
  const keywords = extra ? (scope: Scope): Keywords => new Map([...written(scope), ...extra(scope)]) : written;
  return (scope) => scope.run.environment.call(evaluateCallee(scope), positional(scope), keywords(scope));
}

export function compilePlugin(
  kind: 'filter' | 'test',
  { name, args }: PluginCall,
): (input: Value, scope: Scope) => Value {
  const positional = compilePositional(args, 'elsewhere');
  const keywords = compileKeywords(args);
  return (input, scope) => scope.run.environment.apply(kind, name, input, positional(scope), keywords(scope));
}

function compilePositional(args: Arguments, position: LiteralPosition): (scope: Scope) => Value[] {
  const items = args.positional.map((item) => compileExpression(item, position));
  const spread = args.spread && compileExpression(args.spread);
  const written = (scope: Scope): Value[] => items.map((item) => item(scope));
  return spread ? (scope) => [...written(scope), ...iterate(spread(scope))] : written;
}

function compileKeywords(args: Arguments): (scope: Scope) => Keywords {
  if (args.keywords.length === 0 && !args.spreadKeywords) return () => NO_KEYWORDS;
  const pairs = args.keywords.map(([name, value]) => [name, compileExpression(value)] as const);
  const spread = args.spreadKeywords && compileExpression(args.spreadKeywords);
  return (scope) => {
    const keywords = new Map(pairs.map(([name, value]) => [name, value(scope)]));
    if (!spread) return keywords;
    const more = spread(scope);
    checkDefined(more);
    const dict = asDict(more);
    if (!dict) throw new TemplateError(`argument after ** must be a mapping, not ${typeName(more)}`);
    for (const [key, value] of dict) {
      if (keywords.has(needText(key))) throw new TemplateError(`got multiple values for keyword '${needText(key)}'`);
      keywords.set(needText(key), value);
    }
    return keywords;
  };
}

const PASSING_FILTERS = /(?:^|\.)(?:string|to_(?:nice_)?(?:json|yaml)|default|d|ternary|mandatory|first|last)$/;

/** Whether an expression can hand on a string untouched, so that one made by `to_json` or `string` stays text. */
export function passesTextOn(node: Expression): boolean {
  if (node.typename === 'Filter') return PASSING_FILTERS.test(node.plugin.name);
  if (node.typename === 'Call') return node.callee.typename !== 'Attribute' || node.callee.name === 'get';
  if (node.typename === 'InlineIf') return passesTextOn(node.then) || passesTextOn(node.otherwise ?? node.then);
  return ['Name', 'Attribute', 'Item', 'Or', 'And'].includes(node.typename);
}
