import type { Diff } from '../../module';
import type { Git } from './client';

/** A dry run must not fetch into the checkout, so it fetches into a temporary repository that borrows its objects. */
const DIFF_ELSEWHERE = `scratch=$(mktemp -d) || exit
trap 'rm -rf "$scratch"' EXIT
run_git clone --quiet --bare --shared . "$scratch" && cd "$scratch" &&
  run_git fetch --quiet "$1" "$2" && run_git diff "$3" "$4" --`;

/** `ref` is where the remote has `after`, for when that has not been fetched. */
export async function diffBetween(
  git: Git,
  { before, after }: { readonly before?: string; readonly after?: string },
  ref?: string,
): Promise<Diff | undefined> {
  if (!git.context.diff || after === undefined || before === after) return undefined;
  if (before === undefined) return { prepared: `>> Newly checked out ${after}` };
  let output = await git.attempt(['diff', before, after, '--']);
  if (output.rc !== 0 && ref !== undefined) output = await git.script(DIFF_ELSEWHERE, [git.url, ref, before, after]);
  if (output.rc !== 0) return { prepared: `>> Failed to get proper diff between ${before} and ${after}` };
  return { prepared: output.stdout || `>> No differences between ${before} and ${after}` };
}
