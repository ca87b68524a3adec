// The calls that a task will make, as far as they can be rendered before its turn.
import { optionNames } from '../../modules/arguments';
import type { ModuleDeclaration, TaskPreview } from '../../modules/module';
import { pyStr } from '../../python/repr';
import { type Value, isDict } from '../../python/values';
import { OMIT } from '../../templating/templar';
import { Keywords } from '../../variables/keywords';
import { type Expected, ifGuessable, templarAhead } from './guesses';
import { itemLayer, planLoop } from './loop-items';

const MOST_ITEMS = 64;

/** One for each item, or the task itself if it has no loop. */
export function callsOf(expected: Expected): Expected[] {
  const { loop, action } = expected.task;
  if (!loop) return [expected];
  const plan = ifGuessable(() => planLoop(loop, pyStr(action), templarAhead(expected)));
  const items = plan?.items.slice(0, MOST_ITEMS).map((item) => itemLayer(plan, item)) ?? [];
  return items.map((item) => ({ ...expected, onTop: [...(expected.onTop ?? []), item] }));
}

/** Only the options that the module asks for are rendered. */
export function previewOf(expected: Expected, module: ModuleDeclaration): TaskPreview {
  const { task, play } = expected;
  const templar = templarAhead(expected);
  const names = optionNames(module.options);
  const written = new Map<string, Value>();
  for (const layer of task.args) {
    const options = isDict(layer) ? layer : templar.render(layer);
    for (const [key, value] of isDict(options) ? options : []) written.set(names.get(pyStr(key)) ?? pyStr(key), value);
  }
  return {
    given: [...written.keys()],
    option(name) {
      const value = written.has(name) ? templar.render(written.get(name)!) : null;
      return value === null || value === OMIT ? undefined : pyStr(value);
    },
    variable: (name) => templar.variable(name),
    diff: new Keywords(task.scope.keywords, templar).flag('diff') ?? play.run.config.get('DIFF_ALWAYS'),
  };
}
