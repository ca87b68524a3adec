// A child process that is spoken to in lines, without returning to the event loop, since templates render at once.
import { spawn, spawnSync } from 'node:child_process';
import { closeSync, constants, mkdtempSync, openSync, readSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { TsibleError } from '../../errors/error';
import type { WorkerCommand } from './worker';

const CHUNK_BYTES = 64 * 1024;
const STANDARD_ERROR = 2;

interface Pipe {
  readonly reader: number;
  readonly writer: number;
}

/** The child reads descriptor 3 and writes 4, and should end when 3 does. What it prints goes to our stderr. */
export class Channel {
  private readonly input: number;
  private readonly output: number;
  private readonly chunk = Buffer.alloc(CHUNK_BYTES);

  constructor({ program, args, environment }: WorkerCommand) {
    const [down, up] = blockingPipes();
    const stdio = ['ignore' as const, STANDARD_ERROR, STANDARD_ERROR, down.reader, up.writer];
    // A child that cannot start shows as the end of its output.
    spawn(program, args, { env: environment, stdio })
      .on('error', () => undefined)
      .unref();
    closeSync(down.reader);
    closeSync(up.writer);
    this.output = down.writer;
    this.input = up.reader;
  }

  /** Sends a line and waits for the one that answers it. Gives nothing if the child has ended. */
  exchange(line: string): string | undefined {
    const bytes = Buffer.from(`${line}\n`);
    const parts: string[] = [];
    try {
      for (let sent = 0; sent < bytes.length;) sent += uninterrupted(() => writeSync(this.output, bytes, sent));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'EPIPE') return undefined;
      throw error;
    }
    while (!parts.at(-1)?.endsWith('\n')) {
      const size = uninterrupted(() => readSync(this.input, this.chunk));
      if (size === 0) return undefined;
      parts.push(this.chunk.toString('latin1', 0, size));
    }
    return parts.join('');
  }

  close(): void {
    closeSync(this.output);
    closeSync(this.input);
  }
}

function uninterrupted(transfer: () => number): number {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EINTR') throw error;
    }
  }
}

/** Node's own pipes never block, so these are named ones, whose names are gone once they are open. */
function blockingPipes(): [Pipe, Pipe] {
  const folder = mkdtempSync(join(tmpdir(), 'tsible-plugins-'));
  try {
    const [down, up] = [join(folder, 'down'), join(folder, 'up')];
    if (spawnSync('mkfifo', [down, up]).status !== 0) {
      throw new TsibleError('Python plugins need mkfifo on the controller, and it could not be run');
    }
    return [openPipe(down), openPipe(up)];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Opening either end waits for the other, unless a reader that does not wait is already there. */
function openPipe(path: string): Pipe {
  const placeholder = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  const writer = openSync(path, constants.O_WRONLY);
  const reader = openSync(path, constants.O_RDONLY);
  closeSync(placeholder);
  return { reader, writer };
}
