import { pyStr } from '../../python/repr';
import type { Value } from '../../python/values';
import { Foreseen } from '../forecast/foreseen';
import { defineModule, type ModuleContext, ModuleFailure } from '../module';
import { checkName, PLAIN_LOCALE, runProgram, when } from '../programs';

const HIDDEN_PASSWORD = '(password omitted)';

interface Answer {
  readonly text: string;
  readonly isPassword: boolean;
}

/** By package, then by question. */
const foreseenAnswers = new Foreseen<ReadonlyMap<string, Answer>>('debconf');

export const debconf = defineModule({
  name: 'debconf',
  summary: "Answer one of a Debian package's questions ahead of time, or list its answers.",
  // debconf touches only its own database, so a dry run loses sight of no file.
  effects: 'files',
  options: {
    name: { type: 'str', required: true, aliases: ['pkg'], summary: 'The package.' },
    question: { type: 'str', aliases: ['selection', 'setting'], summary: 'The question, such as tzdata/Areas.' },
    vtype: {
      type: 'str',
      choices: ['boolean', 'error', 'multiselect', 'note', 'password', 'seen', 'select', 'string', 'text', 'title'],
      summary: "The question's type.",
    },
    value: { type: 'raw', aliases: ['answer'], summary: 'The answer; for multiselect it may be a list.' },
    unseen: { type: 'bool', default: false, summary: 'Do not mark the question as seen.' },
  },
  requiredTogether: [['question', 'vtype', 'value']],
  async run({ name, question, vtype, value, unseen }, context) {
    checkWord('package', name);
    const foreseen = foreseenAnswers.get(context, name) ?? new Map<string, Answer>();
    const answers = await readAnswers(context, name);
    for (const [asked, { text, isPassword }] of foreseen) answers.set(asked, isPassword ? HIDDEN_PASSWORD : text);
    const unchanged = { changed: false, msg: '', current: answers };
    if (question === undefined) return unchanged;
    checkWord('question', question);
    if (vtype === undefined || value === undefined) {
      const message = 'when supplying a question you must supply a valid vtype and value';
      throw new ModuleFailure(message).withCode('option-missing');
    }

    const text = answerText(vtype, value);
    const isPassword = vtype === 'password';
    let known = foreseen.get(question)?.text ?? answers.get(question);
    if (isPassword && known === HIDDEN_PASSWORD) known = await readPassword(context, question);
    if (known !== undefined && comparable(vtype, known) === comparable(vtype, text)) return unchanged;

    if (context.checkMode === 'off') await store(context, `${name} ${question} ${vtype} ${text}\n`, unseen);
    if (vtype !== 'seen') foreseenAnswers.set(context, name, new Map(foreseen).set(question, { text, isPassword }));
    const previous = new Map(answers.has(question) ? [] : answers).set(question, answers.get(question) ?? '');
    const diff = context.diff ? { before: previous, after: new Map(previous).set(question, text) } : {};
    return { changed: true, msg: '', current: new Map([[question, text]]), previous, diff };
  },
});

/** The words of a selection are parted by white space. */
function checkWord(kind: string, word: string): void {
  checkName(kind, word);
  if (/\s/.test(word)) throw new ModuleFailure(`'${word}' is not a valid ${kind} name`).withCode('option-value');
}

function answerText(type: string, value: Value): string {
  const written = type === 'multiselect' && Array.isArray(value) ? value.map(pyStr).join(', ') : pyStr(value);
  const text = written.replace(/\n+$/, '');
  if (text.includes('\n')) {
    throw new ModuleFailure('value holds a line break, after which debconf would read another answer').withCode(
      'option-value',
    );
  }
  return type === 'boolean' ? text.toLowerCase() : text;
}

function comparable(type: string, text: string): string {
  if (type === 'boolean') return text.trim().toLowerCase();
  if (type !== 'multiselect') return text.trim();
  const choices = text.split(',').map((choice) => choice.trim());
  return choices.sort().join();
}

async function readAnswers(context: ModuleContext, name: string): Promise<Map<string, string>> {
  const lines = (await ask(context, ['debconf-show', name])).matchAll(/^[* ] (\S+?):(?: (.*))?$/gm);
  return new Map([...lines].map(([, question, text = '']) => [question!, text.trim()]));
}

/** Unlike debconf-get-selections, this program comes with debconf itself. */
async function readPassword(context: ModuleContext, question: string): Promise<string> {
  const toOutput = ['Name:output', 'Driver:Pipe', 'InFd:none'].map((setting) => `--config=${setting}`);
  const pattern = `--pattern=^${question.replace(/\W/g, '\\$&')}$`;
  const record = await ask(context, ['debconf-copydb', 'configdb', 'output', ...toOutput, pattern]);
  return /^Value: (.*)$/m.exec(record)?.[1] ?? '';
}

async function store(context: ModuleContext, selection: string, unseen: boolean): Promise<void> {
  await ask(context, ['debconf-set-selections', ...when(unseen, '--unseen')], selection);
  context.journal?.cannotUndo("an answer in debconf's database");
}

async function ask(context: ModuleContext, argv: readonly string[], stdin?: string): Promise<string> {
  const { rc, stdout, stderr } = await runProgram(context, argv, { stdin, environment: PLAIN_LOCALE });
  if (rc !== 0) throw new ModuleFailure(stderr);
  return stdout;
}
