import { delegating } from '../host/delegate';
import type { Change, Host } from '../host/host';
import type { Origin } from './format';
import type { Recorder } from './recorder';
import type { Witness } from './witness';

/** A host whose changes and programs wait for the journal. Later requests wait too, so that all keep their order. */
export function recordingHost(host: Host, origin: Origin, recorder: Recorder, witness: Witness | undefined): Host {
  let pending: Promise<unknown> = Promise.resolve();
  const holdBackUntil = (work: Promise<unknown>): void => void (pending = work.catch(() => undefined));
  let streaming = 0;
  return {
    ...delegating(host),
    inspect: (...request) => pending.then(() => host.inspect(...request)),
    list: (...request) => pending.then(() => host.list(...request)),
    account: (...request) => pending.then(() => host.account(...request)),
    // A change may be waiting for this very content.
    read: (...request) => (streaming > 0 ? host.read(...request) : pending.then(() => host.read(...request))),
    apply(changes, ...rest) {
      const streams = changes.filter(isStreamed).length;
      streaming += streams;
      const applied = pending
        .then(() => recorder.apply(host, origin, changes, (group) => host.apply(group, ...rest)))
        .finally(() => (streaming -= streams));
      holdBackUntil(applied);
      return applied;
    },
    run(command) {
      const ready = pending.then(() => witness?.beforeProgram(host, command));
      const result = ready.then(() => host.run(command));
      holdBackUntil(ready);
      return result;
    },
  };
}

function isStreamed(change: Change): boolean {
  return change.kind === 'write' && 'open' in change.content;
}
