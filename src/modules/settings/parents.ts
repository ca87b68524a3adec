import type { Change } from '../../host/host';
import { givesBenefitOfDoubt } from '../forecast/doubt';
import { type ModuleContext, ModuleFailure } from '../module';

/** For an edit that makes no directories: missing ones fail it, unless a dry run takes them on trust. */
export function refuseParents(
  context: ModuleContext,
  parents: readonly Change[],
  complaint: string,
): readonly Change[] {
  const missing = parents.at(-1)?.path;
  if (missing === undefined || givesBenefitOfDoubt(context, `${missing} exists`)) return parents;
  throw new ModuleFailure(`${complaint}: the directory ${missing} does not exist`);
}
