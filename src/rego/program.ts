// The way in: policies are compiled together, then asked for the values of their rules.
import { Script, createContext } from 'node:vm';
import { type Place, TsibleError } from '../errors/error';
import { compile } from './compile/compile';
import { type RuleNode, isFunction, nameOf } from './compile/plan';
import { nodesWithRules } from './compile/recursion';
import { Evaluator } from './evaluate/evaluator';
import { createWorld } from './evaluate/world';
import { parseModule } from './syntax/module';
import type { Value } from './values';

const SECONDS_PER_RULE = 5;

export interface PolicySource {
  readonly file: string;
  readonly text: string;
}

/** All the rules of one name. */
export interface Document {
  /** As in `data.package.rule`. */
  readonly name: string;
  /** Where each of its rules stands. */
  readonly places: readonly Place[];
  /** Throws when rules conflict or run away. */
  readonly evaluate: () => Value | undefined;
}

export interface EvaluationOptions {
  /** Gets what a policy passes to `print`. */
  readonly print?: (text: string) => void;
  readonly secondsPerRule?: number;
}

export class Program {
  private readonly root: RuleNode;

  /** Throws a located error for a fault of syntax, an unsafe variable, recursion or an unknown function. */
  constructor(sources: readonly PolicySource[]) {
    this.root = compile(sources.map(({ file, text }) => parseModule(text, file)));
  }

  /** Every rule but the functions. They share what they have worked out for this input. */
  documents(input: Value | undefined, options: EvaluationOptions = {}): Document[] {
    const { print = () => undefined, secondsPerRule = SECONDS_PER_RULE } = options;
    const evaluator = new Evaluator({ print });
    const world = createWorld(this.root, input);
    // Only node:vm can interrupt a long stretch inside one built-in function.
    const script = new Script('work()');
    const context = createContext();

    const evaluate = (node: RuleNode): Value | undefined => {
      context.work = () => evaluator.document(node, world);
      try {
        return script.runInContext(context, { timeout: secondsPerRule * 1000, displayErrors: false }) as
          Value | undefined;
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw evaluator.located(error);
        throw new TsibleError(`the rule ${nameOf(node)} was stopped at its time limit of ${secondsPerRule} seconds`, {
          code: 'policy',
          place: evaluator.place,
          hint: 'Look for iterations within iterations, and move what they share into a rule of its own.',
        });
      }
    };
    return nodesWithRules(this.root)
      .filter((node) => !isFunction(node))
      .map((node) => ({
        name: nameOf(node),
        places: node.rules.map((rule) => rule.place),
        evaluate: () => evaluate(node),
      }));
  }
}
