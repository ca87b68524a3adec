// Tells a failure that a rehearsal's view caused from one that the real run would have too.
import { pyStr } from '../../python/repr';
import type { Dict } from '../../python/values';

/** What programs say when they meet the walls of a view. */
const WALLS: readonly (readonly [said: RegExp, reason: string])[] = [
  [/No space left on device|enough free space/i, 'the view is full; --rehearse-size sets its size'],
  [
    /connect to (\w+ scope )?bus|booted with systemd|talk to init|D-Bus|\.sock(et)?\b|local server through socket|\.s\.PGSQL/i,
    "the host's services cannot be reached from the view",
  ],
  [
    /Network is unreachable|name resolution|(Could ?n[o']t|unable to|failure) resolv|Name or service not known|Connection refused|Failed to connect|Couldn't connect|No route to host|Failed to fetch|Failed to establish a new connection/i,
    'it needs the network, or a service that does not run in the view',
  ],
  [
    /Read-only file system|Operation not permitted|must be (root|superuser)|need to be root|permission denied on key|mount: .*permission denied|\/dev\/\S+.*(No such file|does not exist)|No such process|Failed to initialize nft|Cannot access the Hardware Clock/i,
    "the host's kernel, devices and processes cannot be reached from the view",
  ],
];
const MISSING_PROGRAM = /No such file or directory|: (command )?not found/;

/** Why a failure in a view may be the view's doing. `followsGap` says that an earlier task was not rehearsed. */
export function wallBehind(result: Dict, followsGap: boolean): string | undefined {
  const said = ['msg', 'stderr', 'stdout', 'module_stderr'].map((key) => pyStr(result.get(key) ?? '')).join('\n');
  const wall = WALLS.find(([pattern]) => pattern.test(said))?.[1];
  return (
    wall ?? (followsGap && MISSING_PROGRAM.test(said) ? 'it may need what an earlier task left undone' : undefined)
  );
}
