// What action_host.py asks for on behalf of a plugin.
import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { messageOf } from '../../errors/error';
import { expandPath } from '../../host/expand';
import type { Host } from '../../host/host';
import { addOutputLines } from '../../modules/output-lines';
import { type ModuleContext, ModuleFailure } from '../../modules/module';
import { PyBytes } from '../../python/bytes';
import { pyStr } from '../../python/repr';
import type { Dict, Value } from '../../python/values';
import { chooseModule } from './inner-modules';
import { detaching, endOfJob, jobStatus, logInDespiteJob } from './jobs';
import type { ActionTask } from './task';
import { TemporaryFolders } from './temporary';

/** Ends a plugin at a command that a dry run must not make. */
export class HeldBack extends Error {}

export class ActionRequests {
  readonly temporary: TemporaryFolders;
  hasRunCommand = false;
  /** A module or a transfer changed something, which the journal has been told of. */
  hasKnownChange = false;
  private ignoresCheckMode = false;
  private jobEnds?: number;
  private readonly context: ModuleContext;

  constructor(private readonly task: ActionTask) {
    this.context = task.context;
    this.temporary = new TemporaryFolders(task.context);
  }

  async answer(question: string, details: Dict): Promise<Value> {
    const text = (key: string): string => pyStr(details.get(key)!);
    if (this.jobEnds !== undefined && question !== 'reconnect') await logInDespiteJob(this.context, this.jobEnds);
    switch (question) {
      case 'module':
        return this.runModule(details);
      case 'command':
        return this.runCommand(details);
      case 'temporary folder':
        return this.temporary.make();
      case 'expand':
        return expandPath(this.hostFor(details), text('path'));
      case 'exists':
        return (await this.context.host.inspect(text('path'))).target !== undefined;
      case 'put':
        await this.put(text('source'), text('path'));
        return null;
      case 'fetch':
        await this.fetch(text('path'), text('destination'));
        return null;
      case 'reconnect':
        await this.context.connection.reconnect();
        return null;
      case 'ignores check mode':
        this.ignoresCheckMode = true;
        return null;
      default:
        throw new Error(`Python asked for '${question}'`);
    }
  }

  private async runModule(details: Dict): Promise<Dict> {
    const { job } = this.task;
    const name = pyStr(details.get('name')!);
    const given = details.get('args') as Dict;
    if (job && /(^|\.)async_status$/.test(name) && given.get('jid') === job.id) {
      return jobStatus(this.context, job, given.get('mode') === 'cleanup');
    }
    const { module, args } = await chooseModule(this.task, name, given, details.get('isAction') === true);
    const leftRunning = details.get('isAsync') === true && job?.isDetached ? job : undefined;
    if (leftRunning && !module.bridged && !module.detaches) {
      throw new ModuleFailure(`an action plugin cannot leave the native module ${module.name} running with poll: 0`);
    }
    const pairs = [...(details.get('environment') as Dict)];
    const result = await this.task.runModule({
      module,
      args,
      environment: new Map(pairs.map(([key, value]) => [pyStr(key), pyStr(value)])),
      isCheck: details.get('isCheck') === true,
      isDetached: leftRunning !== undefined,
      adapt: (host) => (leftRunning && module.bridged ? detaching(host, leftRunning) : this.temporary.outlasting(host)),
    });
    if (leftRunning) this.jobEnds = endOfJob(leftRunning);
    this.hasKnownChange ||= result.get('changed') === true;
    addOutputLines(result, true);
    return result;
  }

  private async runCommand(details: Dict): Promise<Value> {
    const { checkMode, signal, task } = this.context;
    if (checkMode === 'predict' && this.ignoresCheckMode) throw new HeldBack();
    this.hasRunCommand = true;
    const [folder, shell] = [details.get('folder'), details.get('shell')];
    const program = shell ? pyStr(shell) : (task.hostVariable('ansible_shell_executable') ?? '/bin/sh');
    const { code, stdout, stderr } = await this.hostFor(details).run({
      argv: [program, '-c', pyStr(details.get('command')!)],
      cwd: folder ? pyStr(folder) : undefined,
      stdin: Buffer.from(pyStr(details.get('stdin')!), 'base64'),
      signal,
    });
    return [code, new PyBytes(stdout), new PyBytes(stderr)];
  }

  /** Outside the temporary folders a transfer is a change like any other, made as the user who logs in. */
  private async put(source: string, path: string): Promise<void> {
    if (this.temporary.holds(path)) return this.temporary.put(source, path);
    const { controller, connection } = this.context;
    const host = connection.hostWithoutBecome();
    const [local, remote] = await Promise.all([
      controller.inspect(source, { checksums: ['sha1'] }),
      host.inspect(path),
    ]);
    const checksum = local.checksums?.sha1;
    if (!local.target || checksum === undefined) throw new ModuleFailure(`file or module does not exist: ${source}`);
    const content = { size: local.target.size, checksum, open: () => controller.read(source) };
    await this.temporary.outlasting(host).apply([{ kind: 'write', path: remote.realPath, content }]);
    this.hasKnownChange = true;
  }

  /** The plugin goes on to read the file itself, so it is written for real even in a dry run. */
  private async fetch(path: string, destination: string): Promise<void> {
    const { host, controller, connection, checkMode } = this.context;
    const source = this.temporary.holds(path) ? host : connection.hostWithoutBecome();
    const [remote, local] = await Promise.all([
      source.inspect(path, { checksums: ['sha1'] }),
      controller.inspect(destination),
    ]);
    const checksum = remote.checksums?.sha1;
    if (!remote.target || checksum === undefined) throw new ModuleFailure(`could not read ${path} on the host`);
    if (checkMode === 'off') {
      const content = { size: remote.target.size, checksum, open: () => source.read(path) };
      await controller.apply([{ kind: 'write', path: local.realPath, content }]);
      this.hasKnownChange = true;
      return;
    }
    if (checkMode === 'predict' && this.ignoresCheckMode) throw new HeldBack();
    await pipeline(await source.read(path), createWriteStream(destination, { mode: 0o600 })).catch((error: unknown) => {
      throw new ModuleFailure(`could not fetch ${path} to ${destination}: ${messageOf(error)}`);
    });
  }

  private hostFor(details: Dict): Host {
    return details.get('becomes') === true ? this.context.host : this.context.connection.hostWithoutBecome();
  }
}
