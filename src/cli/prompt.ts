import { closeSync, openSync, readSync, writeSync } from 'node:fs';
import { Writable } from 'node:stream';
import { ExitCode, TsibleError } from '../errors/error';
import { visible } from '../report/style';
import type { Ask } from '../runner/options';

let turn: Promise<unknown> = Promise.resolve();

/** Asks at the terminal, one question at a time. With no terminal the answer is the next line of stdin. */
export const prompt: Ask = (question, { secret }) => {
  const answer = turn.then(() => askNow(visible(question), secret));
  turn = answer.catch(() => undefined);
  return answer;
};

export const promptSecret = (question: string): Promise<string> => prompt(question, { secret: true });

export function isInteractive(): boolean {
  return (require('node:tty') as typeof import('node:tty')).isatty(0);
}

async function askNow(question: string, secret: boolean): Promise<string> {
  const input = isInteractive() ? process.stdin : secret && controllingTerminal();
  if (!input) {
    process.stderr.write(`${question}\n`);
    return readLine();
  }
  const { createInterface } = await import('node:readline');
  const terminal = terminalOutput();
  const output = secret ? new Writable({ write: (_chunk, _encoding, done) => done() }) : terminal;
  const lines = createInterface({ input, output, terminal: true, historySize: 0 });
  // Only now is echo off.
  if (secret) terminal.write(question);
  try {
    return await new Promise<string>((resolve, reject) => {
      lines.question(secret ? '' : question, resolve);
      lines.on('close', () => resolve(''));
      lines.on('SIGINT', () => {
        // The terminal is raw while a line is read, so Ctrl-C arrives as a key and has to be passed on.
        process.emit('SIGINT');
        reject(new TsibleError('User interrupted execution', { code: 'usage', exitCode: ExitCode.interrupted }));
      });
    });
  } finally {
    lines.close();
    if (input !== process.stdin) input.destroy();
    if (secret) terminal.write('\n');
    if (terminal !== process.stderr) terminal.end();
  }
}

/** A question must reach the person, or the wrapper that waits for it, also when output is piped away. */
function terminalOutput(): NodeJS.WritableStream {
  if (process.stderr.isTTY) return process.stderr;
  let descriptor: number;
  try {
    descriptor = openSync('/dev/tty', 'w');
  } catch {
    return process.stderr;
  }
  return new Writable({
    write: (chunk: Buffer, _encoding, done) => (writeSync(descriptor, chunk), done()),
    final: (done) => (closeSync(descriptor), done()),
  });
}

/** A password can still be typed when stdin carries data. */
function controllingTerminal(): import('node:tty').ReadStream | undefined {
  const { ReadStream } = require('node:tty') as typeof import('node:tty');
  try {
    return new ReadStream(openSync('/dev/tty', 'r'));
  } catch {
    return undefined;
  }
}

/** Byte by byte, so that what follows the line is left for whoever reads stdin next. */
function readLine(): string {
  const bytes: number[] = [];
  const byte = Buffer.alloc(1);
  while (readSync(0, byte) === 1 && byte[0] !== 0x0a) bytes.push(byte[0]!);
  return Buffer.from(bytes).toString().replace(/\r$/, '');
}
