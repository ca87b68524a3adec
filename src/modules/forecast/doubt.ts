// How a module consults and reports what a dry run cannot know.
import type { ModuleContext } from '../module';
import type { MachineForecast } from './forecast';

/** The forecast for the task's machine. Outside a dry run there is none. */
export function forecastOf(context: ModuleContext): MachineForecast | undefined {
  return context.forecast?.machines.of(context.host.machine);
}

/** Says that a dry run left something out, such as `validate`, so that its result is uncertain. */
export function noteUncertain(context: ModuleContext, reason: string): void {
  if (context.checkMode === 'predict') context.forecast?.uncertain(reason);
}

export function noteAssumption(context: ModuleContext, assumption: string): void {
  if (context.checkMode !== 'predict') return;
  context.forecast?.uncertain(`it assumes that by then ${assumption}`, true);
  context.forecast?.doubtResult();
}

export function followsUnseenWork(context: ModuleContext): boolean {
  return context.checkMode === 'predict' && forecastOf(context)?.hasUnseenWork === true;
}

/**
 * Whether a dry run should go on although something is missing. Once it has skipped a command or a package on this
 * machine, that task may have been the one to make the directory or the account, and failing would be a false alarm.
 */
export function givesBenefitOfDoubt(context: ModuleContext, assumption: string): boolean {
  if (!followsUnseenWork(context)) return false;
  noteAssumption(context, assumption);
  return true;
}

/** The same for what another machine provides, such as the server behind a URL. */
export function givesBenefitOfDoubtAnywhere(context: ModuleContext, assumption: string): boolean {
  if (context.checkMode !== 'predict' || !context.forecast?.machines.hasUnseenWorkAnywhere) return false;
  noteAssumption(context, assumption);
  return true;
}
