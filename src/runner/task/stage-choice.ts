// Whether a call of a rehearsal really runs, and in which view.
import { TsibleError } from '../../errors/error';
import type { Stage } from '../../host/rehearsal/stage';
import type { ModuleDeclaration } from '../../modules/module';
import type { CheckMode } from '../machines';
import type { Assignment } from './outcome';
import type { Router } from './router';

/** The stage of the call's machine. The controller has one only as a host of the inventory, and only for root. */
export function stageFor(
  { play, host }: Assignment,
  module: ModuleDeclaration,
  router: Router,
  delegate: string | undefined,
): Stage | undefined {
  const { rehearsal } = play.run.machines;
  if (!rehearsal || module.staysOnController) return undefined;
  const route = router.prepare();
  if (route instanceof TsibleError) return undefined;
  const isOwnHost = (delegate ?? host) === host && play.run.project.inventory.hosts.has(host);
  const canCopyController = isOwnHost && process.platform === 'linux' && process.geteuid!() === 0;
  return route.target.connection !== 'local' || canCopyController ? rehearsal.stageOf(route.target) : undefined;
}

/** Nothing really runs but in a view, whatever `check_mode` says. */
export function rehearsalMode(module: ModuleDeclaration, hasStage: boolean, asksForCheck: boolean): CheckMode {
  if (asksForCheck) return 'isolated';
  const isContained = hasStage && !module.actsOnRunningSystem && !module.isUsersCode;
  return isContained || (module.staysOnController && !module.isUsersCode) ? 'off' : 'predict';
}
