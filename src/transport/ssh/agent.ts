// What an SSH agent holds. ssh2 has a client for it, which hides the keys that it cannot use itself.
import { fieldsOf } from './fields';

const REQUEST_IDENTITIES = Buffer.of(0, 0, 0, 1, 11);
const IDENTITIES_ANSWER = 12;
/** The answer's length, its type and the number of keys. */
const HEADER_SIZE = 9;

/** The public keys and certificates. An agent that cannot be reached has none, as for ssh. */
export function agentKeys(socketPath: string, timeoutSeconds: number): Promise<Buffer[]> {
  const { connect } = require('node:net') as typeof import('node:net');
  return new Promise((resolve) => {
    let answer = Buffer.alloc(0);
    const socket = connect(socketPath).setTimeout(timeoutSeconds * 1000, () => socket.destroy());
    socket.on('error', () => {}).on('close', () => resolve(keysIn(answer)));
    socket.on('data', (chunk: Buffer) => {
      answer = Buffer.concat([answer, chunk]);
      if (answer.length >= 4 && answer.length >= 4 + answer.readUInt32BE(0)) socket.destroy();
    });
    socket.write(REQUEST_IDENTITIES);
  });
}

function keysIn(answer: Buffer): Buffer[] {
  const keysAndComments = answer[4] === IDENTITIES_ANSWER ? fieldsOf(answer.subarray(HEADER_SIZE)) : undefined;
  return (keysAndComments ?? []).filter((_, index) => index % 2 === 0);
}
