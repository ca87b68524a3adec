// A transcript says that a task failed, and the pinned codes say why, so that the wrong reason does not pass.
import { existsSync, readFileSync, rmSync } from 'node:fs';

/** The codes in a run's report, task by task. Hosts answer in any order, so those of one task are sorted. */
export function takeErrorCodes(reportFile) {
  if (!existsSync(reportFile)) return [];
  const text = readFileSync(reportFile, 'utf8');
  rmSync(reportFile);
  // A run that is refused for its flags leaves the file empty.
  if (text === '') return [];
  const { plays, errorCode } = JSON.parse(text);
  const ofResult = ({ code, items }) => (code === 'items-failed' ? items.map((item) => item.code) : [code]);
  const ofTasks = plays
    .flatMap(({ tasks }) => tasks)
    .flatMap(({ results }) => [...new Set(results.flatMap(ofResult))].sort());
  return [...ofTasks, errorCode].filter(Boolean);
}

const label = (version) => (version ? `# fails under ${version} with:` : '# fails with:');
const pinLine = (version) => new RegExp(`^${label(version)}(.*)\n`, 'm');

/** A second version has a line of its own only where its codes differ. */
export function pinnedCodes(source, version) {
  const [, listed = ''] = pinLine(version).exec(source) ?? pinLine().exec(source) ?? [];
  return listed.split(' ').filter(Boolean);
}

/** The case's text with these codes, after the comments at its top. */
export function withPinnedCodes(source, codes, version) {
  const without = source.replace(pinLine(version), '');
  if (pinnedCodes(without).join() === codes.join()) return without;
  return without.replace(/^(#.*\n)*/, (comments) => `${comments}${[label(version), ...codes].join(' ')}\n`);
}
