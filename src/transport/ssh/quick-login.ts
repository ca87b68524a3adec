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
}

/** Call it right after `connect`. */
export function quickenLogin(client: Client): void {
  const protocol = (client as unknown as { _protocol: Protocol })._protocol;
  signWithoutAsking(protocol);
  // ssh2 would have the server sign with each of its other host keys, which we never use.
  protocol._handlers.GLOBAL_REQUEST = (_protocol, _name, wantsReply) => {
    if (wantsReply) protocol.requestFailure();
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
