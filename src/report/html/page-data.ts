// What the page's script is given. It imports nothing, since the browser's code is checked without Node's types.

export type Verdict = 'failed' | 'unreachable' | 'changed' | 'unknown' | 'ignored' | 'rescued' | 'ok' | 'skipped';

/** What the hosts that came out alike have in common. */
export interface Outcome {
  verdict: Verdict;
  message: string;
  diff: string;
}

/** One task on one host. `host`, `outcome` and `result` are positions in the lists of the page and the task. */
export type Cell = [host: number, outcome: number, result: number, seconds: number];

export interface PageTask {
  play: string;
  name: string;
  place: string;
  outcomes: Outcome[];
  results: string[];
  cells: Cell[];
  /** When it was running on some host, in seconds from the start of the run. */
  spans: [from: number, to: number][];
}

export interface PageFile {
  hosts: string[];
  path: string;
  change: string;
  notes: string;
  diff: string;
  /** A log, a cache or the like. */
  isNoise: boolean;
}

export interface PageNote {
  title: string;
  text: string;
}

export interface PageData {
  title: string;
  about: string;
  seconds: number;
  errors: PageNote[];
  hosts: string[];
  tasks: PageTask[];
  /** A report that holds no start times has its tasks laid end to end. */
  hasStartTimes: boolean;
  uncertain: PageNote[];
  warnings: PageNote[];
  /** Present for a rehearsal. */
  files?: PageFile[];
}
