import { UserText } from '../../ansible/marked';
import { pyStr } from '../../python/repr';
import type { Value } from '../../python/values';
import { withSlowLookups } from '../../templating/slow-lookups';
import type { Templar } from '../../templating/templar';
import { ModuleFailure, defineModule } from '../module';

export const assert = defineModule({
  name: 'assert',
  failureCode: 'assertion-failed',
  summary: 'Fail unless every condition holds',
  effects: 'none',
  options: {
    that: { type: 'raw', required: true, summary: 'A condition or a list of them, written as for when' },
    fail_msg: { type: 'raw', aliases: ['msg'], default: 'Assertion failed', summary: 'The message on failure' },
    success_msg: { type: 'raw', default: 'All assertions passed', summary: 'The message on success' },
    quiet: { type: 'bool', default: false, summary: 'Print nothing on success' },
  },
  unrendered: ['that'],
  async run(args, { templar, control, signal }) {
    if (!args.quiet) control.showResult();
    for (const condition of await withSlowLookups(() => conditionsOf(args.that, templar), signal)) {
      if (await withSlowLookups(() => templar.condition(condition), signal)) continue;
      const assertion = typeof condition === 'boolean' ? condition : pyStr(condition);
      return { changed: false, failed: true, assertion, evaluated_to: false, msg: args.fail_msg };
    }
    return { changed: false, msg: args.success_msg };
  },
});

/** A template may stand for a whole list of conditions, if the user wrote them. */
function conditionsOf(that: Value, templar: Templar): Value[] {
  if (!(that instanceof UserText)) return [that].flat();
  const own = templar.over(templar.variables);
  const rendered = own.render(that);
  if (!Array.isArray(rendered)) return [that];
  if (own.tainted && rendered.some((condition) => typeof condition === 'string')) {
    throw new ModuleFailure(
      `The conditional check '${that.source}' failed: it is marked as unsafe, and cannot be evaluated`,
    );
  }
  return rendered;
}
