// Turns what a command prints into events while it runs.
import type { OutputStream } from '../../host/host';
import type { LiveOutputFacet } from '../../modules/context';
import { type Call, warnOfTask } from './call';
import { LineSplitter } from './line-splitter';

/** Events wait in memory for a slow reader, so one command may give only so many. */
const MOST_LINES = 50_000;
const MOST_CHARACTERS = 8_000_000;
/** More than any terminal is wide. */
const TAIL_BYTES = 2048;

export function liveOutputFacet(call: Call): LiveOutputFacet | undefined {
  const { stream: isStreamed, showsLastLines } = call.assignment.play.run.options;
  if (call.policy.noLog || !(isStreamed || showsLastLines)) return undefined;
  return {
    async show(run) {
      const lines = isStreamed ? new StreamedLines(call) : undefined;
      const lastLine = showsLastLines ? new LastLine(call) : undefined;
      try {
        return await run((stream, bytes) => {
          lines?.add(stream, bytes);
          lastLine?.add(stream, bytes);
        });
      } finally {
        lines?.end();
      }
    },
  };
}

class StreamedLines {
  private readonly splitters = { stdout: new LineSplitter(), stderr: new LineSplitter() };
  private lines = 0;
  private characters = 0;
  private isOver = false;

  constructor(private readonly call: Call) {}

  add(stream: OutputStream, bytes: Buffer): void {
    this.emitAll(stream, this.splitters[stream].push(bytes));
  }

  end(): void {
    this.emitAll('stdout', this.splitters.stdout.end());
    this.emitAll('stderr', this.splitters.stderr.end());
    this.isOver = true;
  }

  private emitAll(stream: OutputStream, lines: Iterable<string>): void {
    if (this.isOver) return;
    const { play, info, host } = this.call.assignment;
    for (const line of lines) {
      this.lines++;
      this.characters += line.length;
      if (this.lines > MOST_LINES || this.characters > MOST_CHARACTERS) return this.giveUp();
      play.run.emit({ type: 'output', task: info, host, stream, line });
    }
  }

  private giveUp(): void {
    this.isOver = true;
    warnOfTask(this.call, 'this command prints too much to stream, so the rest of its output is only in its result');
  }
}

class LastLine {
  private readonly tails = { stdout: Buffer.alloc(0), stderr: Buffer.alloc(0) };

  constructor(private readonly call: Call) {}

  add(stream: OutputStream, bytes: Buffer): void {
    const tail = Buffer.concat([this.tails[stream], bytes.subarray(-TAIL_BYTES)]).subarray(-TAIL_BYTES);
    this.tails[stream] = tail;
    // A progress bar redraws itself after a carriage return.
    const lines = tail
      .toString()
      .trimEnd()
      .split(/[\r\n]/);
    const { play, info, host } = this.call.assignment;
    play.run.emit({ type: 'last-line', task: info, host, stream, line: lines.at(-1)! });
  }
}
