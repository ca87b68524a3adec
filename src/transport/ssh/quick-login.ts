// Spares a login two exchanges that ssh2 has no setting for. It reaches into the client, whose version is pinned.
import type { Client, ParsedKey } from 'ssh2';

type Signer = (data: Buffer, done: (signature: Buffer) => void) => void;

interface Protocol {
  readonly _handlers: {
    USERAUTH_PK_OK(protocol: Protocol): void;
    GLOBAL_REQUEST(protocol: Protocol, name: string, wantsReply: boolean): void;
  };
  authPK(user: string, key: ParsedKey, algorithm?: string, sign?: Signer): void;
  requestFailure(): void;
  ping(): void;
}

interface ClientInside {
  readonly _protocol: Protocol;
  /** One for each global request that awaits its answer. */
  readonly _callbacks: (() => void)[];
}

/** Call it right after `connect`. */
export function quickenLogin(client: Client): void {
  const inside = client as unknown as ClientInside;
  signWithoutAsking(inside._protocol);
  leaveOtherHostKeys(inside);
}

/** ssh2 would have the server sign with each host key that it announces, though we never use them. */
function leaveOtherHostKeys({ _protocol: protocol, _callbacks: callbacks }: ClientInside): void {
  protocol._handlers.GLOBAL_REQUEST = (_protocol, name, wantsReply) => {
    if (wantsReply) return protocol.requestFailure();
    if (name !== 'hostkeys-00@openssh.com') return;
    // sshd holds its next packet until this one is acknowledged, which TCP puts off for 40 ms unless we send something.
    callbacks.push(() => {});
    protocol.ping();
  };
}

/** Asking first whether a key would do is only worth a round trip for an agent, which may want a touch to sign. */
function signWithoutAsking(protocol: Protocol): void {
  const offer = protocol.authPK.bind(protocol);
  protocol.authPK = (user, key, algorithm, sign) => {
    if (!sign && key.isPrivateKey()) protocol._handlers.USERAUTH_PK_OK(protocol);
    else offer(user, key, algorithm, sign);
  };
}
