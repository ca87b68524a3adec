// Gathers the evidence that undo needs about work which the journal cannot see.
import { posix } from 'node:path';
import { type Command, type Host, HostError } from '../host/host';
import { Baseline } from './baseline';
import { ProgramClock } from './program-clock';
import { remembered } from './remembered';

/** Where packages and scripts most often add files, with the depth to list. */
const USUAL_FOLDERS: readonly (readonly [string, number])[] = [
  ['/etc', 3],
  ...['/', '/home', '/opt', '/srv', '/tmp', '/usr/local/bin', '/var', '/var/lib', '/var/log'].map(
    (folder) => [folder, 1] as const,
  ),
];
const MOST_NAMED_PATHS = 32;
const LONGEST_SEARCHED_TEXT = 16 * 1024;
const KERNEL_FOLDERS = /^\/(proc|sys|dev)(\/|$)/;

export class Witness {
  readonly clock = new ProgramClock();
  private readonly baselines = new Map<string, Baseline>();
  private readonly looks = new Map<string, Promise<void>>();
  private readonly systems = new Map<string, Promise<string | undefined>>();

  baselineOf({ machine }: Host): Baseline {
    let baseline = this.baselines.get(machine);
    if (!baseline) this.baselines.set(machine, (baseline = new Baseline(this.clock)));
    return baseline;
  }

  /** Lists the folders that the program is likely to change. A wrong guess costs only evidence. */
  async beforeProgram(host: Host, command: Command): Promise<void> {
    const { home, cwd } = await host.identity();
    const start = posix.resolve(cwd, command.cwd ?? '.');
    const named = pathsNamedIn(command).map((path) =>
      posix.resolve(
        start,
        path.replace(/^~(?=\/)/, () => home),
      ),
    );
    const folders = [home, start, ...named, ...named.map((path) => posix.dirname(path))];
    await Promise.all([
      this.clock.offsetOf(host),
      ...USUAL_FOLDERS.map(([folder, depth]) => this.lookInto(host, folder, depth)),
      ...folders.map((folder) => this.lookInto(host, folder, 1)),
    ]);
    this.clock.start();
  }

  /** The same for two addresses of one running Linux system. */
  systemOf(host: Host): Promise<string | undefined> {
    return remembered(this.systems, host.machine, () => identifySystem(host));
  }

  private lookInto(host: Host, path: string, depth: number): Promise<void> {
    if (KERNEL_FOLDERS.test(path)) return Promise.resolve();
    const key = [host.machine, depth, path].join('\0');
    return remembered(this.looks, key, () => this.listNearestFolder(host, path, depth)).catch((error: unknown) => {
      if (!(error instanceof HostError)) throw error;
    });
  }

  private async listNearestFolder(host: Host, path: string, depth: number): Promise<void> {
    const { target, realPath, ancestor } = await host.inspect(path);
    if (target?.type === 'directory') await this.baselineOf(host).list(host, realPath, depth);
    else await this.baselineOf(host).list(host, ancestor.path);
  }
}

/** The words with a slash in them, from the arguments and from a script that is given as input. */
function pathsNamedIn({ argv, stdin }: Command): string[] {
  const script = stdin && stdin.length <= LONGEST_SEARCHED_TEXT ? stdin.toString() : '';
  const text = [...argv.slice(1), script].join('\n').slice(0, LONGEST_SEARCHED_TEXT);
  const words = text.split(/[\s\0'"`;|&<>()=,:]+/).filter((word) => word.includes('/'));
  const withSpaces = argv.slice(1).filter((argument) => /^\/[^\n\0]{1,1024}$/.test(argument));
  return [...new Set([...withSpaces, ...words])].slice(0, MOST_NAMED_PATHS);
}

async function identifySystem(host: Host): Promise<string | undefined> {
  try {
    const [boot, mounts, root] = await Promise.all([
      host.inspect('/proc/sys/kernel/random/boot_id', { content: true }),
      host.inspect('/proc/self/ns/mnt'),
      host.inspect('/'),
    ]);
    const parts = [boot.content?.toString().trim(), mounts.entry?.linkTarget, root.entry?.inode];
    return parts.every(Boolean) ? parts.join(' ') : undefined;
  } catch (error) {
    if (error instanceof HostError) return undefined;
    throw error;
  }
}
