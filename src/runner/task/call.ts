// One task, or one item of it, with everything rendered and the host chosen.
import { UserText } from '../../ansible/marked';
import { type ErrorDetails, TsibleError } from '../../errors/error';
import type { Stage } from '../../host/rehearsal/stage';
import type { ModuleDeclaration } from '../../modules/module';
import type { Task } from '../../playbook/model';
import { pyStr } from '../../python/repr';
import type { Dict, Value } from '../../python/values';
import type { Templar } from '../../templating/templar';
import { Keywords } from '../../variables/keywords';
import type { CheckMode } from '../machines';
import { renderArguments, renderEnvironment, resolveModule } from './arguments';
import { censoredWarning } from './censor';
import type { Assignment, FailurePolicy } from './outcome';
import { rehearsalMode, stageFor } from './stage-choice';
import { Router } from './router';
import type { BatchHooks, ItemSetting } from './templars';

export interface Call {
  readonly assignment: Assignment;
  readonly templar: Templar;
  readonly policy: FailurePolicy;
  readonly module: ModuleDeclaration;
  readonly args: Dict;
  readonly environment: ReadonlyMap<string, string>;
  /** The keywords that a task inherits, and those that only a task has. */
  readonly keywords: Keywords;
  readonly own: Keywords;
  readonly mode: CheckMode;
  readonly wantsDiff: boolean;
  readonly delegate?: string;
  readonly router: Router;
  /** In a rehearsal: where the call's machine is played, unless that is a dry run. */
  readonly stage?: Stage;
  readonly batch?: BatchHooks;
}

/** A `delegate_to` that names no host. */
export class BadDelegate extends TsibleError {
  constructor(
    readonly written: string,
    message: string,
    details: ErrorDetails,
  ) {
    super(message, details);
  }
}

type ChosenDelegate = Pick<Call, 'delegate'>;

/** `chosen` is given when the delegate was rendered before the condition, so that its lookups do not run again. */
export function prepareCall(
  assignment: Assignment,
  item: ItemSetting,
  templar: Templar,
  policy: FailurePolicy,
  chosen?: ChosenDelegate,
): Call {
  const { task } = assignment;
  const { project, machines, config } = assignment.play.run;
  const keywords = new Keywords(task.scope.keywords, templar);
  const delegate = chosen ? chosen.delegate : delegateOf(task, keywords);
  const module = resolveModule(task, templar, project.library);
  const args = renderArguments(task, module, templar, project.library);
  const warn = (message: string): void => warnOfTask({ assignment, policy }, message);
  const router = new Router(assignment, { templar, keywords, delegate, onTop: item.onTop });
  if (!module.staysOnController) router.prepare();
  const stage = stageFor(assignment, module, router, delegate);
  const checkKeyword = keywords.flag('check_mode');
  return {
    assignment,
    templar,
    policy,
    module,
    args,
    environment: renderEnvironment(task, templar, module.gathersFacts ?? false, warn),
    keywords,
    own: new Keywords(task.own, templar),
    mode: machines.rehearsal
      ? rehearsalMode(module, stage !== undefined, checkKeyword === true)
      : machines.modeFor(checkKeyword),
    wantsDiff: keywords.flag('diff') ?? config.get('DIFF_ALWAYS'),
    delegate,
    router,
    stage,
    batch: item.batch,
  };
}

export function chooseDelegate(task: Task, templar: Templar): ChosenDelegate {
  return { delegate: delegateOf(task, new Keywords(task.scope.keywords, templar)) };
}

/** A template that gives nothing must not mean the task's own host: the task was meant for another. */
function delegateOf(task: Task, keywords: Keywords): string | undefined {
  const written = task.scope.keywords.get('delegate_to');
  if (!(written?.value instanceof UserText)) return keywords.text('delegate_to');
  const { source } = written.value;
  let rendered: Value | undefined;
  try {
    rendered = keywords.rendered('delegate_to');
  } catch (error) {
    throw error instanceof TsibleError ? new BadDelegate(source, error.message, error) : error;
  }
  if (rendered !== '' && rendered !== null) return rendered === undefined ? undefined : pyStr(rendered);
  throw new BadDelegate(source, `Empty hostname produced from delegate_to: "${source}"`, {
    code: 'keyword-value',
    place: written.place,
    hint: 'To run on the host itself when there is no delegate, give omit or inventory_hostname.',
  });
}

export function warnOfTask(
  { assignment, policy }: Pick<Call, 'assignment' | 'policy'>,
  message: string,
  topic?: string,
): void {
  const { play, info } = assignment;
  play.run.project.warn(policy.noLog ? censoredWarning(topic) : message, info.place, topic);
}

/** An item of a batch may be run again on its own, so what it tells the run has to wait. */
export function whenItCounts({ batch }: Call, tell: () => void): void {
  if (batch) batch.later(tell);
  else tell();
}
