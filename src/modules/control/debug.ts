import { UserText } from '../../ansible/marked';
import { pyStr, typeName } from '../../python/repr';
import type { Value } from '../../python/values';
import { withSlowLookups } from '../../templating/slow-lookups';
import { type Templar, UndefinedError } from '../../templating/templar';
import { ModuleFailure, defineModule } from '../module';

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
    if (args.var === undefined) {
      control.showResult((key) => key === 'msg');
      return { msg: args.msg === undefined ? 'Hello world!' : args.msg };
    }
    control.showResult((key) => key !== 'changed');
    const [name, value] = await inspect(args.var, templar, verbosity, signal);
    return { [name]: value };
  },
});

async function inspect(
  written: Value,
  templar: Templar,
  verbosity: number,
  signal?: AbortSignal,
): Promise<[string, Value]> {
  const own = templar.over(templar.variables);
  const expression = await withSlowLookups(() => own.render(written), signal);
  if (typeof expression === 'object' && expression !== null) return [`<class '${typeName(expression)}'>`, expression];
  const text = pyStr(expression);
  if (own.tainted && !VARIABLE_PATH.test(text)) {
    throw new ModuleFailure(
      'var holds text from a host or a lookup, which is never run as an expression',
      {},
      'Use msg.',
    );
  }
  try {
    return [text, await withSlowLookups(() => templar.render(new UserText(`{{ ${text} }}`)), signal)];
  } catch (error) {
    if (!(error instanceof UndefinedError)) throw error;
    return [text, `VARIABLE IS NOT DEFINED!${verbosity > 0 ? `: ${error.message}` : ''}`];
  }
}
