import type { Change, FileInfo } from '../host';

/** The file systems that only one running kernel can write to. */
export interface Disks {
  readonly kernel: string;
  readonly devices: ReadonlySet<bigint>;
}

/** Whether changes that gave these states touched nothing but the disks. */
export function staysOn(disks: Disks, changes: readonly Change[], states: readonly (FileInfo | undefined)[]): boolean {
  return changes.every((change, index) => {
    const doesMore = change.kind === 'write' && (change.validate !== undefined || change.backup !== undefined);
    const state = states[index];
    return !doesMore && state !== undefined && disks.devices.has(state.device);
  });
}
