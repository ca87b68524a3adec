import { UnreachableError } from '../../errors/error';
import type { Channel } from '../../transport/link';
import { WrongPassword } from '../../transport/ssh/destination';
import { hostError } from '../errno';
import { encodePacket, type Field, Packet, PacketReader } from './packets';

const VERSION = 3;
/** OpenSSH's own limit. A larger "length" is text that a login script printed. */
const LARGEST_PACKET = 256 * 1024;
/** SFTP folds every errno into these. OpenSSH reports ENOTDIR and ELOOP as ENOENT too. */
const STATUS_CODES = [undefined, 'EOF', 'ENOENT', 'EACCES', 'EIO', 'EINVAL', 'EIO', 'EIO', 'ENOTSUP'];

interface Waiter {
  resolve(packet: PacketReader): void;
  reject(error: Error): void;
}

/** Requests and replies on one SFTP channel. */
export class SftpClient {
  readonly extensions = new Set<string>();
  readonly ready: Promise<this>;
  failure?: Error;
  /** It was ended from this side. */
  wasClosed = false;
  private readonly waiters = new Map<number, Waiter>();
  private lastId = 0;
  private unread: Buffer = Buffer.alloc(0);

  constructor(private readonly channel: Channel) {
    let complaints = '';
    channel.stderr.on('data', (chunk: Buffer) => (complaints = (complaints + chunk.toString()).slice(-2000)));
    channel.stdout.on('data', (chunk: Buffer) => this.receive(chunk));
    void channel.closed.then((reason) => this.end(reason ?? (complaints.trim() || 'it was closed')));
    // The server's first packet has its version where the others have an id.
    this.ready = this.exchange(Packet.init, VERSION, []).then((packet) => {
      while (!packet.done) this.extensions.add([packet.text(), packet.text()][0]!);
      return this;
    });
  }

  /** `path` is what an error names. The end of a file or directory is the error `EOF`. */
  async request(path: string, type: number, ...fields: Field[]): Promise<PacketReader> {
    const packet = await this.exchange(type, (this.lastId = (this.lastId + 1) % 2 ** 32), fields);
    if (packet.type !== Packet.status) return packet;
    const status = packet.number();
    if (status === 0) return packet;
    const code = STATUS_CODES[status] ?? 'EIO';
    throw hostError(code, path, code === 'EIO' ? 'The SFTP server reported a failure, such as a full disk' : undefined);
  }

  async extension(path: string, name: string, ...fields: Field[]): Promise<PacketReader> {
    if (!this.has(name)) throw hostError('ENOTSUP', path, `The SFTP server lacks the ${name} extension`);
    return this.request(path, Packet.extended, `${name}@openssh.com`, ...fields);
  }

  has(extension: string): boolean {
    return this.extensions.has(`${extension}@openssh.com`);
  }

  close(): void {
    this.wasClosed = true;
    this.end('it was closed');
  }

  private end(reason: string): void {
    if (this.failure) return;
    const Failure = this.lastId === 0 && this.channel.wasSentPassword?.() ? WrongPassword : UnreachableError;
    this.failure = new Failure(`The SFTP connection to the host ended: ${reason}`);
    this.channel.close();
    for (const waiter of this.waiters.values()) waiter.reject(this.failure);
  }

  private exchange(type: number, id: number, fields: readonly Field[]): Promise<PacketReader> {
    return new Promise((resolve, reject) => {
      if (this.failure) throw this.failure;
      this.channel.stdin.write(encodePacket(type, [id, ...fields]));
      this.waiters.set(id, { resolve, reject });
    });
  }

  private receive(chunk: Buffer): void {
    this.unread = this.unread.length > 0 ? Buffer.concat([this.unread, chunk]) : chunk;
    while (this.unread.length >= 4) {
      const length = this.unread.readUInt32BE(0);
      if (length < 5 || length > LARGEST_PACKET)
        return this.end('it sent something that is not SFTP, such as a banner');
      if (this.unread.length < 4 + length) return;
      const packet = new PacketReader(this.unread.subarray(4, 4 + length));
      this.unread = this.unread.subarray(4 + length);
      const id = packet.number();
      this.waiters.get(id)?.resolve(packet);
      this.waiters.delete(id);
    }
  }
}
