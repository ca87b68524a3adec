// What `dpkg-divert` must be asked, to get from one diversion of a path to another.
import { valued } from '../programs';
import { describeDiversion, type Diversion, LOCAL } from './text/diversions';

export interface DiversionStep {
  readonly words: readonly string[];
  /** What the program will say. */
  readonly message: string;
}

export interface DiversionPlan {
  readonly changed: boolean;
  readonly steps: readonly DiversionStep[];
  /** The file that moves with the diversion, if there is one at `from`. */
  readonly move?: { readonly from: string; readonly to: string };
  /** The diversion is replaced by another, so the program does not make the move. */
  readonly replaces?: Diversion;
}

export interface DiversionRequest {
  readonly path: string;
  readonly divert?: string;
  readonly rename: boolean;
}

export function planDiversion(request: DiversionRequest, current?: Diversion, wanted?: Diversion): DiversionPlan {
  const { path, rename } = request;
  if (!wanted) {
    const move = current && rename ? { from: current.divert, to: path } : undefined;
    return { changed: current !== undefined, steps: [removal(request, current)], move };
  }
  if (!current) {
    const move = rename ? { from: path, to: wanted.divert } : undefined;
    return { changed: true, steps: [addition(request, wanted)], move };
  }
  if (current.divert === wanted.divert && current.holder === wanted.holder) {
    return {
      changed: false,
      steps: [{ ...addition(request, wanted), message: `Leaving ${describeDiversion(wanted)}` }],
    };
  }
  const inPlace = { ...request, rename: false };
  const move = current.divert === wanted.divert ? undefined : { from: current.divert, to: wanted.divert };
  return { changed: true, steps: [removal(inPlace, current), addition(inPlace, wanted)], move, replaces: current };
}

export function addition({ path, divert, rename }: DiversionRequest, wanted: Diversion): DiversionStep {
  const holder = wanted.holder === LOCAL ? ['--local'] : ['--package', wanted.holder];
  const words = [renameFlag(rename), ...holder, ...valued('--divert', divert), '--add', path];
  return { words, message: `Adding ${describeDiversion(wanted)}` };
}

function removal({ path, rename }: DiversionRequest, current?: Diversion): DiversionStep {
  const message = current
    ? `Removing ${describeDiversion(current)}`
    : `No diversion 'any diversion of ${path}', none removed.`;
  return { words: [renameFlag(rename), '--remove', path], message };
}

function renameFlag(rename: boolean): string {
  return rename ? '--rename' : '--no-rename';
}
