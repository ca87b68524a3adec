// vars_prompt.
import type { Prompt } from '../../playbook/model';
import { parseBoolean } from '../../ansible/booleans';
import { UserText, userText } from '../../ansible/marked';
import { pyStr } from '../../python/repr';
import { type Dict, type Value, dictOf } from '../../python/values';
import type { Templar } from '../../templating/templar';
import type { Ask } from '../options';
import { Layers } from '../../variables/layers';
import { templarFor } from '../../variables/precedence';
import type { PlayRun } from './play-run';

/** Fills in the play's answers. A variable that `-e` gave is not asked for. */
export async function askPrompts(header: PlayRun): Promise<void> {
  const { run, play, answers } = header;
  for (const prompt of play.prompts) {
    const templar = templarFor(header, play.scope);
    const name = pyStr(prompt.options.get('name')!);
    if (run.project.extraVars.some((layer) => layer.has(name))) continue;
    const options = templar.render(prompt.options) as Dict;
    const { ask } = run.options;
    if (!ask) run.project.warn('Not prompting as we are not in interactive mode');
    const typed = ask ? await askUntilConfirmed(ask, options, (text) => run.emit({ type: 'message', text })) : '';
    const answer = typed === '' && (options.has('default') || !ask) ? (options.get('default') ?? null) : typed;
    answers.set(name, stored(pyStr(answer), options, prompt, templar));
  }
}

async function askUntilConfirmed(ask: Ask, options: Dict, say: (text: string) => void): Promise<string> {
  const fallback = options.get('default') ?? null;
  const label = pyStr(options.get('prompt') ?? options.get('name')!);
  const question = fallback === null ? `${label}: ` : `${label} [${pyStr(fallback)}]: `;
  const secret = parseBoolean(options.get('private') ?? true) ?? true;
  for (;;) {
    const answer = await ask(question, { secret });
    if (!parseBoolean(options.get('confirm') ?? false)) return answer;
    if (answer === (await ask(`confirm ${question}`, { secret }))) return answer;
    say('***** VALUES ENTERED DO NOT MATCH ****');
  }
}

function stored(answer: string, options: Dict, { place }: Prompt, templar: Templar): Value {
  const scheme = options.get('encrypt') ?? null;
  if (scheme === null) return parseBoolean(options.get('unsafe') ?? false) ? answer : userText(answer);
  const inputs = dictOf({ answer, scheme, salt: options.get('salt') ?? null, size: options.get('salt_size') ?? null });
  const hashing = new UserText('{{ answer | password_hash(scheme, salt, size) }}', place);
  return templar.over(new Layers([inputs])).render(hashing);
}
