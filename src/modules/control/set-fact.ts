import { asWritten, KeptText, untainted } from '../../ansible/marked';
import { pyStr } from '../../python/repr';
import type { Dict, Value } from '../../python/values';
import { ModuleFailure, defineModule } from '../module';

const BOOLEAN_WORDS = new Map([
  ['true', true],
  ['yes', true],
  ['false', false],
  ['no', false],
]);

export const setFact = defineModule({
  name: 'set_fact',
  summary: 'Set variables for the host, for the rest of the run',
  effects: 'none',
  options: {
    cacheable: { type: 'bool', default: false, summary: 'Also make them facts, under ansible_facts' },
    key_value: { type: 'dict', required: true, summary: 'Every other key is a variable to set' },
  },
  rest: 'key_value',
  storesArguments: true,
  setsVariables: true,
  run({ cacheable, key_value: given }, { control, templar }) {
    if (given.size === 0) {
      throw new ModuleFailure('No key/value pairs provided, at least one is required for this action to succeed');
    }
    const keepsWords = templar.semantics.keepsTypes || templar.surroundings.setting?.('DEFAULT_JINJA2_NATIVE') === true;
    const facts: Dict = new Map();
    for (const [name, value] of given) facts.set(checkedName(name), keepsWords ? value : readBooleanWord(value));
    control.setFacts(facts, { cacheable });
    return { changed: false, ansible_facts: asWritten(untainted(facts)) };
  },
});

export function checkedName(name: Value): string {
  if (typeof name === 'string' && /^[A-Za-z_]\w*$/.test(name)) return name;
  throw new ModuleFailure(
    `The variable name '${pyStr(name)}' is not valid. Variables must start with a letter or underscore character, ` +
      'and contain only letters, numbers and underscores.',
  );
}

function readBooleanWord(value: Value): Value {
  const text = value instanceof KeptText ? value.text : value;
  return typeof text === 'string' && text.length <= 5 ? (BOOLEAN_WORDS.get(text.toLowerCase()) ?? value) : value;
}
