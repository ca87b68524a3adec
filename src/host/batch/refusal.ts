/** A call needs something that only a run on its own can give. Nothing has been written for it. */
export class NotBatchable extends Error {}

export function refuseBatch(): never {
  throw new NotBatchable();
}
