// Compares versions of Python packages, by PEP 440.
const VERSION =
  /^v?(?:(?<epoch>\d+)!)?(?<release>\d+(?:\.\d+)*)(?:[-_.]?(?<stage>alpha|a|beta|b|preview|pre|c|rc)[-_.]?(?<pre>\d*))?(?:-(?<revision>\d+)|[-_.]?(?:post|rev|r)[-_.]?(?<post>\d*))?(?:[-_.]?dev[-_.]?(?<dev>\d*))?(?:\+(?<local>[a-z\d._-]+))?$/;
const STAGES: Readonly<Record<string, number>> = { a: 0, alpha: 0, b: 1, beta: 1, c: 2, pre: 2, preview: 2, rc: 2 };
const DEVELOPMENT_STAGE = -1;
const FINAL_STAGE = 3;

interface Version {
  /** The epoch, and then the release's numbers. */
  readonly numbers: readonly number[];
  /** Orders the versions of one release. */
  readonly rank: readonly number[];
  readonly isPrerelease: boolean;
  readonly isPostRelease: boolean;
  readonly local?: string;
}

/** Whether a version meets one condition, such as `>=1.2`. What cannot be read meets none. */
export function meets(installed: string, condition: string): boolean {
  const [, operator, bound = ''] = /^(===|[~=!<>]=|[<>])(.*)$/.exec(condition) ?? [];
  if (operator === '===') return installed.toLowerCase() === bound.toLowerCase();
  const have = parseVersion(installed);
  const wanted = parseVersion(bound.replace(/\.\*$/, ''));
  if (!have || !wanted) return false;

  const releaseOrder = compareNumbers(have.numbers, wanted.numbers);
  const order = releaseOrder || compareNumbers(have.rank, wanted.rank);
  const isSameLocal = wanted.local === undefined || wanted.local === have.local;
  const isEqual = bound.endsWith('.*') ? startsWith(have, wanted.numbers) : order === 0 && isSameLocal;
  switch (operator) {
    case '==':
      return isEqual;
    case '!=':
      return !isEqual;
    case '>=':
      return order >= 0;
    case '<=':
      return order <= 0;
    case '<':
      return order < 0 && !(releaseOrder === 0 && have.isPrerelease && !wanted.isPrerelease);
    case '>':
      return order > 0 && !(releaseOrder === 0 && have.isPostRelease && !wanted.isPostRelease);
    default:
      return order >= 0 && startsWith(have, wanted.numbers.slice(0, -1));
  }
}

function parseVersion(text: string): Version | undefined {
  const parts: Partial<Record<string, string>> | undefined = VERSION.exec(text.toLowerCase())?.groups;
  if (!parts) return undefined;
  const { epoch = '0', release = '', stage, pre = '0', dev, local } = parts;
  const post = parts.revision ?? parts.post;
  const plainStage = dev !== undefined && post === undefined ? DEVELOPMENT_STAGE : FINAL_STAGE;
  return {
    numbers: [epoch, ...release.split('.')].map(Number),
    rank: [
      stage ? STAGES[stage]! : plainStage,
      Number(pre),
      Number(post ?? -1),
      Number(dev ?? Number.MAX_SAFE_INTEGER),
    ],
    isPrerelease: stage !== undefined || dev !== undefined,
    isPostRelease: post !== undefined,
    local,
  };
}

/** Missing numbers are zeros. */
function compareNumbers(left: readonly number[], right: readonly number[]): number {
  for (let index = 0; index < Math.max(left.length, right.length); index++) {
    const difference = (left[index] ?? 0) - (right[index] ?? 0);
    if (difference !== 0) return difference;
  }
  return 0;
}

function startsWith({ numbers }: Version, prefix: readonly number[]): boolean {
  return prefix.every((number, index) => number === (numbers[index] ?? 0));
}
