import { type Host, HostError } from '../host/host';
import { bytesToText } from '../python/surrogates';

/** The places where something has been mounted or unmounted since this first looked. Linux only. */
export class MountWatch {
  readonly changed = new Set<string>();
  private first?: ReadonlySet<string>;

  get hasLooked(): boolean {
    return this.first !== undefined;
  }

  async look(host: Host): Promise<void> {
    const mounts = await mountsOf(host);
    const first = (this.first ??= mounts);
    for (const mount of [...first, ...mounts]) {
      if (!first.has(mount) || !mounts.has(mount)) this.changed.add(mountPointOf(mount));
    }
  }
}

/** Each is the device, the folder of it that is mounted, and the mount point. */
async function mountsOf(host: Host): Promise<Set<string>> {
  try {
    const { content = Buffer.alloc(0) } = await host.inspect('/proc/self/mountinfo', { content: true });
    const rows = bytesToText(content).split('\n').filter(Boolean);
    return new Set(rows.map((row) => row.split(' ').slice(2, 5).join(' ')));
  } catch (error) {
    if (error instanceof HostError) return new Set();
    throw error;
  }
}

function mountPointOf(mount: string): string {
  const escaped = mount.slice(mount.lastIndexOf(' ') + 1);
  return escaped.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)));
}
