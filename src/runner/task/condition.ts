// Whether a task runs, and what to make of its failure.
import { TsibleError } from '../../errors/error';
import type { Written } from '../../playbook/model';
import { pyStr } from '../../python/repr';
import { dictOf } from '../../python/values';
import type { Templar } from '../../templating/templar';
import { Keywords } from '../../variables/keywords';
import type { Assignment, FailurePolicy, Skipped } from './outcome';

export function skipOutcome({ task }: Assignment, templar: Templar, policy: FailurePolicy): Skipped | undefined {
  const condition = falseCondition(task.scope.conditions, templar)?.value;
  if (condition === undefined) return undefined;
  const result = dictOf({
    changed: false,
    skipped: true,
    skip_reason: 'Conditional result was False',
    false_condition: typeof condition === 'boolean' ? condition : pyStr(condition),
  });
  return { kind: 'skipped', result, policy };
}

/** In doubt, the task's output is hidden and its failure is not ignored. */
export function failurePolicy({ task, play }: Assignment, templar: Templar): FailurePolicy {
  const keywords = new Keywords(task.scope.keywords, templar);
  const flag = (name: string, inDoubt: boolean): boolean | undefined => {
    try {
      return keywords.flag(name);
    } catch (error) {
      if (!(error instanceof TsibleError)) throw error;
      return inDoubt;
    }
  };
  return {
    noLog: flag('no_log', true) ?? play.run.config.get('DEFAULT_NO_LOG'),
    ignoreErrors: flag('ignore_errors', false),
    ignoreUnreachable: flag('ignore_unreachable', false),
  };
}

/** For a keyword that takes one condition or a list of them. */
export function allHold({ value, place }: Written, templar: Templar): boolean {
  const conditions = [value].flat().map((condition) => ({ value: condition, place }));
  return falseCondition(conditions, templar) === undefined;
}

/** The first condition that does not hold, if any. */
function falseCondition(conditions: readonly Written[], templar: Templar): Written | undefined {
  return conditions.find(({ value, place }) => {
    try {
      return !templar.condition(value, place);
    } catch (error) {
      if (!(error instanceof TsibleError)) throw error;
      const message = `The conditional check '${pyStr(value)}' failed. The error was: ${error.message}`;
      throw new TsibleError(message, { code: error.code, place: error.place ?? place, hint: error.hint });
    }
  });
}
