// What one helper has been sent for forking Python programs, and the requests that send it the rest.
import { checksumOf } from '../checksums';
import type { Command, PythonFile, WarmInterpreter, WarmPython } from '../host';
import type { Reply } from '../shell/reply';
import { programArguments } from '../shell/requests';
import type { Session } from '../shell/session';
import type { Request } from '../shell/wire';
import EXTENSION from './extension.py';
import INTERPRETER from './interpreter.py';

export interface WarmCommand<Warm = WarmInterpreter> extends Pick<Command, 'environment'> {
  readonly warm: Warm;
}

/** Every host waits while this compresses, so speed counts for more than size. */
const QUICK_COMPRESSION = { level: 1 };
const INTERPRETER_PROGRAM = Buffer.from(INTERPRETER);
const STARTS_AFRESH = '';

const bySession = new WeakMap<Session, WarmPythons>();
const keptNames = new WeakMap<Buffer, string>();
const manifests = new WeakMap<readonly PythonFile[], Buffer>();
const packed = new WeakMap<readonly PythonFile[], { readonly names: string; readonly body: Buffer }>();

/** Nothing for the `sh` driver, and for a server that has yet to say which it is. */
export function warmPythonsOf(session: Session): WarmPythons | undefined {
  const dialect = session.greeted?.text('bytecode');
  if (!dialect) return undefined;
  if (!bySession.has(session)) bySession.set(session, new WarmPythons(session, dialect));
  return bySession.get(session);
}

export class WarmPythons {
  private readonly sent = new Set<string>();
  /** For each way of starting Python that turned out to differ from the helper's own. */
  private readonly dialects = new Map<string, string>();

  constructor(
    private readonly session: Session,
    private readonly helperDialect: string,
  ) {}

  /** Sends the files that the helper lacks. Gives nothing if this Python cannot be kept warm. */
  forkRequest(command: WarmCommand<WarmPython>): Request | undefined {
    const dialect = this.dialectFor(command);
    if (dialect === STARTS_AFRESH) return undefined;
    const start = this.startArguments(command.warm, dialect);
    const own = this.sendFiles(command.warm.ownFiles(dialect));
    return { operation: 'fork', args: [...start, own, ...programOf(command)], body: command.warm.stdin };
  }

  /** Has the interpreter start, without waiting for it. */
  warmUp(command: WarmCommand): void {
    const dialect = this.dialectFor(command);
    if (dialect === STARTS_AFRESH) return;
    this.post({ operation: 'warm-up', args: [...this.startArguments(command.warm, dialect), ...programOf(command)] });
  }

  /** Whether the helper ran nothing. The next request for that command takes account of why. */
  wasDeclined(command: WarmCommand, reply: Reply): boolean {
    if (!reply.has('declined')) return false;
    const key = keyOf(command);
    this.dialects.set(key, this.dialects.has(key) ? STARTS_AFRESH : reply.text('declined'));
    return true;
  }

  private dialectFor(command: WarmCommand): string {
    return this.dialects.get(keyOf(command)) ?? this.helperDialect;
  }

  private startArguments(warm: WarmInterpreter, dialect: string): string[] {
    if (this.sent.size === 0) this.post({ operation: 'extend', args: [], body: Buffer.from(EXTENSION) });
    const shared = this.sendFiles(warm.sharedFiles(dialect), INTERPRETER_PROGRAM);
    return [keptName(INTERPRETER_PROGRAM), warm.entry, dialect, shared];
  }

  /** Gives the name of their manifest. */
  private sendFiles(files: readonly PythonFile[], ...others: Buffer[]): string {
    const manifest = manifestOf(files);
    if (this.sent.has(keptName(manifest))) return keptName(manifest);
    const missing = new Map<string, Buffer>();
    for (const content of [manifest, ...others, ...files.map((file) => file.content)]) {
      if (!this.sent.has(keptName(content))) missing.set(keptName(content), content);
    }
    for (const name of missing.keys()) this.sent.add(name);
    const args = [...missing].flatMap(([name, content]) => [name, String(content.length)]);
    this.post({ operation: 'keep', args, body: packOnce(files, missing) });
    return keptName(manifest);
  }

  /** A failure shows in the reply to the call that follows. */
  private post(request: Request): void {
    this.session.send(request).catch(() => {});
  }
}

function programOf({ warm, environment }: WarmCommand): string[] {
  return programArguments({ argv: warm.interpreter, environment });
}

function keyOf(command: WarmCommand): string {
  return programOf(command).join('\0');
}

function keptName(content: Buffer): string {
  if (!keptNames.has(content)) keptNames.set(content, checksumOf(content));
  return keptNames.get(content)!;
}

function manifestOf(files: readonly PythonFile[]): Buffer {
  if (!manifests.has(files)) {
    manifests.set(files, Buffer.from(files.flatMap(({ name, content }) => [name, keptName(content)]).join('\0')));
  }
  return manifests.get(files)!;
}

/** The hosts of a fleet mostly lack the same ones. */
function packOnce(files: readonly PythonFile[], missing: ReadonlyMap<string, Buffer>): Buffer {
  const names = [...missing.keys()].join();
  if (packed.get(files)?.names !== names) {
    const { deflateSync } = require('node:zlib') as typeof import('node:zlib');
    packed.set(files, { names, body: deflateSync(Buffer.concat([...missing.values()]), QUICK_COMPRESSION) });
  }
  return packed.get(files)!.body;
}
