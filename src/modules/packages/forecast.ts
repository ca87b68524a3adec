import { givesBenefitOfDoubt, noteAssumption, noteUncertain } from '../forecast/doubt';
import type { ModuleContext } from '../module';

/** A dry run leaves out the update of the lists, which may have brought newer versions. */
export function noteStaleLists(context: ModuleContext): void {
  noteUncertain(context, 'it looked for newer versions without updating the package lists');
}

/** Whether a dry run should take a package that it cannot find to be there once the lists have been updated. */
export function assumesAvailable(context: ModuleContext, name: string, updatesFirst: boolean): boolean {
  const assumption = `the package ${name} can be installed`;
  if (!updatesFirst || context.checkMode !== 'predict') return givesBenefitOfDoubt(context, assumption);
  noteAssumption(context, assumption);
  return true;
}

/** In a rehearsal, `systemctl` in a package's scripts works on files alone, since no service manager can be reached. */
export function rehearsalEnvironment(context: ModuleContext): Record<string, string> {
  return context.rehearsal ? { SYSTEMD_OFFLINE: '1' } : {};
}
