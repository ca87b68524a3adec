// The tasks that a play runs before its own: gathering facts, and checking its variables.
import type { Config } from '../../config/config';
import { ParseError } from '../../errors/error';
import type { Play, Scope, Task } from '../../playbook/model';
import { pyStr } from '../../python/repr';
import { type Dict, dictOf, isDict } from '../../python/values';
import { TemplateError } from '../../templating/templar';
import type { Keywords } from '../../variables/keywords';

export interface ImplicitTasks {
  readonly gathering?: Task;
  readonly validation?: Task;
}

/** A fault in the keywords that ask for them stops the run before the play starts. */
export function implicitTasks(play: Play, keywords: Keywords, config: Config): ImplicitTasks {
  try {
    return { gathering: gatheringTask(play, keywords, config), validation: validationTask(play, keywords) };
  } catch (error) {
    if (!(error instanceof TemplateError)) throw error;
    throw new ParseError(error.message, error.place ?? play.place, error.hint).withCode(error.code);
  }
}

function gatheringTask(play: Play, keywords: Keywords, config: Config): Task | undefined {
  if (!(keywords.flag('gather_facts') ?? config.get('DEFAULT_GATHERING') !== 'explicit')) return undefined;
  // The subset belongs to the play, and the other two are rendered for each host.
  const args = dictOf({
    gather_subset: keywords.value('gather_subset') ?? config.get('DEFAULT_GATHER_SUBSET'),
    gather_timeout: play.own.get('gather_timeout')?.value ?? config.get('DEFAULT_GATHER_TIMEOUT'),
    fact_path: play.own.get('fact_path')?.value ?? config.get('DEFAULT_FACT_PATH'),
  });
  const forEachHost = new Map([...play.scope.keywords].filter(([name]) => name !== 'run_once'));
  const tags = play.scope.tags.length > 0 ? play.scope.tags : ['always'];
  return taskOf(play, 'Gathering Facts', 'gather_facts', args, { ...play.scope, keywords: forEachHost, tags });
}

function validationTask(play: Play, keywords: Keywords): Task | undefined {
  const wanted = keywords.value('validate_argspec') ?? false;
  if (wanted === false) return undefined;
  const name = pyStr(wanted === true ? (play.name ?? '') : wanted);
  const specs = play.argumentSpecs?.value;
  const spec = isDict(specs) ? specs.get(name) : undefined;
  if (!isDict(spec)) {
    const hint = "It belongs under argument_specs in the playbook's .meta.yml file. With true, it has the play's name.";
    throw new ParseError(`No argument spec named '${name}' was found`, play.own.get('validate_argspec')?.place, hint);
  }
  const args = dictOf({
    argument_spec: spec.get('options') ?? {},
    validate_args_context: { type: 'play', name, argument_spec_name: name, path: play.place.file },
  });
  const scope = { ...play.scope, tags: [...play.scope.tags, 'always'] };
  return taskOf(
    play,
    `Validating arguments against arg spec ${name}`,
    'ansible.builtin.validate_argument_spec',
    args,
    scope,
  );
}

/** It has the very place of its play, by which it is told from the play's own tasks. */
function taskOf({ place }: Play, name: string, action: string, args: Dict, scope: Scope): Task {
  return { kind: 'task', name, action, args: [args], scope, outer: scope, own: new Map(), isHandler: false, place };
}
