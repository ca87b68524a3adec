// A Python process that is spoken to in lines, while everything else goes on. Either side may ask the other.
import { type ChildProcess, spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { killWithDescendants } from '../../templating/programs';

const STANDARD_ERROR = 2;

export interface WorkerCommand {
  readonly program: string;
  readonly args: readonly string[];
  readonly environment: NodeJS.ProcessEnv;
}

/** The child reads descriptor 3 and writes 4, and should end when 3 does. What it prints goes to our stderr. */
export class Worker {
  hasEnded = false;
  private readonly child: ChildProcess;
  private readonly pipes: Socket[];
  private onLine?: (line: string | undefined) => void;

  constructor({ program, args, environment }: WorkerCommand) {
    this.child = spawn(program, args, {
      env: environment,
      stdio: ['ignore', STANDARD_ERROR, STANDARD_ERROR, 'pipe', 'pipe'],
    });
    this.child.on('error', () => this.kill()).unref();
    this.pipes = this.child.pid === undefined ? [] : (this.child.stdio.slice(3) as Socket[]);
    for (const pipe of this.pipes) pipe.on('error', () => this.kill()).unref();
    const [, replies] = this.pipes;
    if (!replies) return;
    const lines = createInterface({ input: replies });
    lines.on('line', (line) => this.onLine?.(line));
    lines.on('error', () => this.kill()).on('close', () => this.kill());
  }

  /** Sends a line and gives the one that answers it, or nothing if the child has ended. */
  async exchange(line: string): Promise<string | undefined> {
    const [requests, replies] = this.pipes;
    if (this.hasEnded || !requests || !replies) return undefined;
    // Only a worker that owes an answer keeps this process alive.
    replies.ref();
    requests.write(`${line}\n`);
    const answer = await new Promise<string | undefined>((resolve) => (this.onLine = resolve));
    replies.unref();
    return answer;
  }

  /** Lets the child end by itself. */
  close(): void {
    this.hasEnded = true;
    for (const pipe of this.pipes) pipe.destroy();
    this.onLine?.(undefined);
  }

  kill(): void {
    if (this.hasEnded) return;
    killWithDescendants(this.child);
    this.close();
  }
}
