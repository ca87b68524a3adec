// A task that a native module cannot do goes to Ansible's module of that name, if it is installed.
import { findHandover, mayHandOver, wasInVain } from '../../bridge/modules/handover';
import { TsibleError, UnreachableError } from '../../errors/error';
import { type ModuleOutcome, attemptModule } from '../../modules/invoke';
import type { ModuleContext } from '../../modules/module';
import type { Call } from './call';

export interface Attempted extends ModuleOutcome {
  readonly handedOver?: boolean;
}

export async function withHandOver(call: Call, context: ModuleContext): Promise<Attempted> {
  const native = await attemptModule(call.module, call.args, context);
  if (!mayHandOver(call.module, native.error)) return native;
  const { modules } = call.assignment.play.run.project.library;
  const handover = await findHandover(modules, call, native.error, context).catch((error: unknown) => {
    if (!(error instanceof TsibleError) || error instanceof UnreachableError) throw error;
    return undefined;
  });
  if (!handover) return native;
  const bridged = await attemptModule(handover.module, handover.args, context);
  return wasInVain(native.error, bridged.result, bridged.error) ? native : { ...bridged, handedOver: true };
}
