// The folders on the host into which a plugin puts files for its modules and commands. They are real even in a dry
// run, as under Ansible, and the journal has no need of them.
import { buffer } from 'node:stream/consumers';
import { delegating } from '../../host/delegate';
import type { Change, Content, Host } from '../../host/host';
import { type ModuleContext, ModuleFailure } from '../../modules/module';
import { normpath } from '../../python/paths';

const MAKE_FOLDER = 'mktemp -d "${TMPDIR:-/tmp}/tsible-action.XXXXXX" || mktemp -d "$HOME/.tsible-action.XXXXXX"';
const RECEIVE = 'umask 077 && cat >>"$1" && chmod u+x "$1" && [ "$(($(wc -c <"$1")))" -eq "$2" ]';
const CHUNK_BYTES = 8 * 1024 * 1024;
const LARGEST_REMEMBERED = 256 * 1024 * 1024;

export class TemporaryFolders {
  private readonly folders: string[] = [];

  constructor(private readonly context: ModuleContext) {}

  async make(): Promise<string> {
    const folder = (await this.shell('make a temporary folder', MAKE_FOLDER, [])).trim();
    if (!/^\/.*tsible-action\.\w+$/.test(folder)) throw new ModuleFailure(`mktemp gave '${folder}' for a folder`);
    this.folders.push(normpath(folder));
    return normpath(folder);
  }

  holds(path: string): boolean {
    return this.folders.some((folder) => normpath(path).startsWith(`${folder}/`));
  }

  async put(source: string, path: string): Promise<void> {
    let sent = 0;
    let pending: Buffer[] = [];
    let pendingBytes = 0;
    const flush = async (): Promise<void> => {
      const script = sent === 0 ? `rm -f "$1" && ${RECEIVE}` : RECEIVE;
      sent += pendingBytes;
      await this.shell(`transfer a file to ${path}`, script, [path, String(sent)], Buffer.concat(pending));
      [pending, pendingBytes] = [[], 0];
    };
    for await (const chunk of (await this.context.controller.read(source)) as AsyncIterable<Buffer>) {
      pending.push(chunk);
      pendingBytes += chunk.length;
      if (pendingBytes >= CHUNK_BYTES) await flush();
    }
    await flush();
  }

  /** A host for a module whose sources may be gone when the task ends. */
  readonly outlasting = (host: Host): Host => {
    const settle = async (change: Change): Promise<Change> =>
      change.kind === 'write' ? { ...change, content: await this.lastingContent(host, change.content) } : change;
    return { ...delegating(host), apply: async (changes) => host.apply(await Promise.all(changes.map(settle))) };
  };

  async remove(): Promise<void> {
    if (this.folders.length === 0) return;
    await this.context.host.run({ argv: ['rm', '-rf', '--', ...this.folders], cleansUp: true });
  }

  /** A dry run remembers where content came from, and reads it only when a later task looks. */
  private async lastingContent(host: Host, content: Content): Promise<Content> {
    if (Buffer.isBuffer(content)) return content;
    const isRemembered = this.context.forecast !== undefined;
    if (!('copyOf' in content)) {
      return isRemembered && content.size <= LARGEST_REMEMBERED ? buffer(await content.open()) : content;
    }
    if (!this.holds(content.copyOf)) return content;
    return isRemembered ? buffer(await host.read(content.copyOf)) : { ...content, isTemporary: true };
  }

  private async shell(purpose: string, script: string, args: string[], stdin?: Buffer): Promise<string> {
    const { host, signal } = this.context;
    const { code, stdout, stderr } = await host.run({ argv: ['/bin/sh', '-c', script, 'sh', ...args], stdin, signal });
    if (code !== 0) throw new ModuleFailure(`could not ${purpose}: ${stderr.toString().trim()}`);
    return stdout.toString();
  }
}
