import { UserText } from '../../ansible/marked';
import { pyStr, typeName } from '../../python/repr';
import type { Value } from '../../python/values';
import { isOneExpression } from '../../templating/conditions';
import { errorMarker } from '../../templating/error-marks';
import { withSlowLookups } from '../../templating/slow-lookups';
import { OMIT, type Templar, UndefinedError } from '../../templating/templar';
import type { RunControl } from '../context';
import { ModuleFailure, type ModuleResult, defineModule } from '../module';

const LOOP_DETAILS = ['ansible_loop_var', 'ansible_index_var', 'ansible_loop'];
const VARIABLE_PATH = /^[A-Za-z_]\w*(\.\w+|\[-?\d+\]|\['[\w. -]*'\]|\["[\w. -]*"\])*$/;

export const debug = defineModule({
  name: 'debug',
  summary: 'Print a message or the value of an expression',
  effects: 'none',
  options: {
    msg: { type: 'raw', keepsNull: true, summary: 'What to print; "Hello world!" by default' },
    var: { type: 'raw', summary: 'An expression to print, written without braces' },
    verbosity: { type: 'int', default: 0, summary: 'Print only with at least this many -v' },
  },
  unrendered: ['var'],
  mutuallyExclusive: [['msg', 'var']],
  async run(args, { templar, task: { verbosity }, control, signal }) {
    if (args.verbosity > verbosity) return { skipped: true, skipped_reason: 'Verbosity threshold not met.' };
    if (args.var === undefined) return message(args.msg, control);
    const { var: written } = args;
    const own = templar.over(templar.variables);
    const expression = await withSlowLookups(() => own.render(written), signal);
    if (expression === OMIT) return message(undefined, control);
    checkExpression(written, expression, own);
    const hidden: Value[] = templar.semantics.debugShowsErrors ? LOOP_DETAILS.filter((key) => key !== expression) : [];
    control.showResult((key) => key !== 'changed' && !hidden.includes(key));
    const [name, value] = await withSlowLookups(() => inspect(expression, templar, verbosity), signal);
    return { [name]: value };
  },
});

function message(msg: Value | undefined, control: RunControl): ModuleResult {
  control.showResult((key) => key === 'msg');
  return { msg: msg === undefined ? 'Hello world!' : msg };
}

function checkExpression(written: Value, expression: Value, { semantics, tainted }: Templar): void {
  if (semantics.debugShowsErrors && typeof expression !== 'string') {
    throw new ModuleFailure(`argument 'var' is of type ${typeName(expression)}, and must be text`, {}, 'Use msg.');
  }
  if (semantics.debugShowsErrors && written instanceof UserText && !isOneExpression(written.source)) {
    throw new ModuleFailure('Encountered untrusted template or expression.', {}, 'Write var without {{ }}.');
  }
  if (tainted && typeof expression !== 'object' && !VARIABLE_PATH.test(pyStr(expression))) {
    const complaint = 'var holds text from a host or a lookup, which is never run as an expression';
    throw new ModuleFailure(complaint, {}, 'Use msg.');
  }
}

function inspect(expression: Value, templar: Templar, verbosity: number): [string, Value] {
  if (typeof expression === 'object' && expression !== null) return [`<class '${typeName(expression)}'>`, expression];
  const text = pyStr(expression);
  if (templar.semantics.debugShowsErrors) return [text, templar.inspect(text, errorMarker())];
  try {
    return [text, templar.evaluate(text)];
  } catch (error) {
    if (!(error instanceof UndefinedError)) throw error;
    return [text, `VARIABLE IS NOT DEFINED!${verbosity > 0 ? `: ${error.message}` : ''}`];
  }
}
