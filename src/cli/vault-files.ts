// Reading, writing and editing the files of `tsible vault`. `-` stands for stdin or stdout.
import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, extname, join } from 'node:path';
import { TsibleError, messageOf } from '../errors/error';
import { shellSplit } from '../python/shlex';
import { readBytes } from '../sources/files';

export function readInput(path: string): Buffer {
  return path === '-' ? fs.readFileSync(0) : readBytes(path);
}

/** Replaces the file atomically, through a link if it is one. It keeps its owner and ends up private. */
export function writeOutput(path: string, content: Buffer | string, mode = 0o600): void {
  if (path === '-') return void process.stdout.write(content);
  const old = fs.statSync(path, { throwIfNoEntry: false });
  if (old && !old.isFile()) return fs.writeFileSync(path, content);
  const real = old ? fs.realpathSync(path) : path;
  const temporary = join(dirname(real), `.${basename(real)}.${process.pid}.tsible`);
  try {
    const descriptor = fs.openSync(temporary, 'wx', 0o600);
    fs.writeFileSync(descriptor, content);
    if (old && process.getuid?.() === 0) fs.fchownSync(descriptor, old.uid, old.gid);
    fs.fchmodSync(descriptor, mode);
    fs.fsyncSync(descriptor);
    fs.closeSync(descriptor);
    fs.renameSync(temporary, real);
  } catch (error) {
    fs.rmSync(temporary, { force: true });
    throw new TsibleError(`could not write ${path}: ${messageOf(error)}`, { code: 'vault' });
  }
}

export function modeOf(path: string): number {
  return fs.statSync(path).mode & 0o777;
}

/** Lets the user's editor change the text, in a private folder that is removed afterwards. */
export function editText(plain: Buffer, name: string, command: string): Buffer {
  const folder = fs.mkdtempSync(join(tmpdir(), 'tsible-vault-'));
  const file = join(folder, `vault${extname(name)}`);
  try {
    fs.writeFileSync(file, plain, { mode: 0o600 });
    const [editor = 'vi', ...args] = shellSplit(command);
    const { error, status } = spawnSync(editor, [...args, file], { stdio: 'inherit' });
    if (error ?? status !== 0)
      throw new TsibleError(`the editor ${editor} failed, so ${name} is left as it was`, { code: 'vault' });
    return fs.readFileSync(file);
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}
