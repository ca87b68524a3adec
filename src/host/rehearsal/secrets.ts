// Which of a view's files were written while a task with `no_log` or `diff: false` ran, by whatever program.
import { bytesToText } from '../../python/surrogates';
import { randomToken } from '../checksums';
import type { Host } from '../host';
import { SCRATCH } from './view';

/** File times move in steps of up to 10 ms, and what the task writes must be newer than the mark. */
const SET_MARK = ': >"$1" && sleep 0.02';
const FIND_NEWER = `find "$2"/layers/*/upper ! -type d -cnewer "$1" -printf '%i %p\\0' && rm "$1"`;

export class Secrets {
  /** Paths in the upper layers, and inodes, which follow a file that is renamed later. */
  private readonly known = new Set<string>();
  private coversEverything = false;

  constructor(private readonly outside: () => Host) {}

  async during<Result>(work: () => Promise<Result>): Promise<Result> {
    const mark = `${SCRATCH}/mark-${randomToken()}`;
    await this.ask(SET_MARK, mark);
    try {
      return await work();
    } finally {
      for (const line of (await this.ask(FIND_NEWER, mark)).split('\0')) {
        const space = line.indexOf(' ');
        this.known.add(line.slice(0, space)).add(line.slice(space + 1));
      }
    }
  }

  /** For work whose end is not seen. */
  coverEverything(): void {
    this.coversEverything = true;
  }

  covers(upperPath: string, inode: bigint | undefined): boolean {
    return this.coversEverything || this.known.has(upperPath) || this.known.has(String(inode));
  }

  private async ask(script: string, mark: string): Promise<string> {
    const argv = ['/bin/sh', '-c', script, 'sh', mark, SCRATCH];
    // The task itself reports a host that cannot be reached.
    const answer = await this.outside()
      .run({ argv })
      .catch(() => undefined);
    if (answer?.code !== 0) this.coverEverything();
    return answer ? bytesToText(answer.stdout) : '';
  }
}
