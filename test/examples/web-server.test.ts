import { describe, expect, it } from 'vitest';
import { canUseScratchHosts, isCached, onScratchHost, readBeside, type Tool } from '../support/side-by-side';

const SET_UP = readBeside(import.meta.dirname, 'web-server-host.sh');
const PLAY = '-e @/srv/source/variables.yml "$ROOT/examples/web-server/site.yml"';
const DIVIDER = '===== next =====';
const FIND = 'find /etc /home /srv/shop /usr/local/bin /var/www \\( -name .git -o -name venv \\) -prune -o';
/** Each path's type, mode, owner and link, and then each file's checksum. `pamd` writes the time into its files. */
const SNAPSHOT = `{ ${FIND} -printf '%p\\t%y %m %U:%G %l\\n'; ${FIND} -type f ! -path '/etc/pam.d/*' -exec sha1sum {} +; } 2>/dev/null || :
for file in /etc/pam.d/*; do sed '/^# Updated by Ansible/s/[0-9]//g' "$file" | sha1sum | sed "s|-$|$file|"; done`;
/** What packages, account tools, git and the one command make, which undo names and cannot take back. */
const BEYOND_UNDO = [
  /nginx|logrotate|^\/var\/www/,
  /^\/etc\/(passwd|group|g?shadow|sub[ug]id)-?$|^\/home\/operator/,
  /^\/srv\/shop($|\/releases|\/data)/,
];

const tsibleRun = (flags = '') => `$PLAYBOOK --output json ${flags} ${PLAY} 2>/dev/null | cat`;

async function outputsOf(steps: string[], tool: Tool = 'tsible') {
  const script = [SET_UP, steps.join(`\necho '${DIVIDER}'\n`)].join('\n');
  return (await onScratchHost(tool, script)).split(`${DIVIDER}\n`);
}

function eventsOf(output: string) {
  const events = output
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const results = events.filter(({ type }) => type === 'host-result');
  const failures = results.filter(({ status }) => status === 'failed').map(({ task, result }) => [task.name, result]);
  return { statuses: new Map(results.map(({ task, status }) => [task.name, status])), failures, recap: events.at(-1) };
}

function filesOf(snapshot: string) {
  const files = new Map([...snapshot.matchAll(/^(\/.*)\t(.*)$/gm)].map(([, path, state]) => [path, state]));
  for (const [, checksum, path] of snapshot.matchAll(/^(\w{40}) {2}(.*)$/gm))
    files.set(path, files.get(path) + checksum);
  return files;
}

function differingKeys(left: Map<string, string>, right: Map<string, string>) {
  return [...new Set([...left.keys(), ...right.keys()])].filter((key) => left.get(key) !== right.get(key));
}

const canRun = ['nginx', 'logrotate'].every(isCached) && canUseScratchHosts('apt-ftparchive', 'busybox', 'git', 'zip');

describe.skipIf(!canRun)('the web server example, on a fresh host', () => {
  let dry, rehearsal, real, second, undo, editedPackageFiles;
  let [fresh, previewed, converged, undone] = [] as Map<string, string>[];

  it('converges, and a second run changes nothing', async () => {
    const outputs = await outputsOf([
      SNAPSHOT,
      tsibleRun('--check'),
      tsibleRun('--rehearse'),
      SNAPSHOT,
      tsibleRun('--journal /tmp/journal'),
      SNAPSHOT,
      tsibleRun(),
      '$(echo "$PLAYBOOK" | sed "s/ run / undo /") /tmp/journal 2>&1 | cat',
      SNAPSHOT,
      'dpkg --verify nginx-common logrotate | grep /etc/ || :',
    ]);
    [fresh, previewed, converged, undone] = [0, 3, 5, 8].map((index) => filesOf(outputs[index]));
    [dry, rehearsal, real, second] = [1, 2, 4, 6].map((index) => eventsOf(outputs[index]));
    [undo, editedPackageFiles] = [outputs[7], outputs[9]];
    expect([real.failures, real.recap.exitCode]).toEqual([[], 0]);
    expect(real.statuses.size).toBeGreaterThan(100);
    expect([...second.statuses].filter(([, status]) => !['ok', 'skipped'].includes(status))).toEqual([]);
  }, 400_000);

  it('is not changed by a dry run or a rehearsal', () => {
    expect(differingKeys(fresh, previewed)).toEqual([]);
  });

  it.each([
    ['a dry run', () => dry, 0.95],
    ['a rehearsal', () => rehearsal, 0.98],
  ])("has the real run's statuses in %s", (_, preview, share) => {
    expect([preview().failures, preview().recap.exitCode]).toEqual([[], 0]);
    const differing = differingKeys(preview().statuses, real.statuses);
    expect(differing.length, differing.join('\n')).toBeLessThanOrEqual(real.statuses.size * (1 - share));
  });

  it('has the files that a rehearsal lists changed by the real run', () => {
    const listed = rehearsal.recap.rehearsal[0].files.map(({ path }) => path);
    const inSnapshot = listed.filter((path) => fresh.has(path) || converged.has(path));
    expect(inSnapshot.sort()).toEqual(differingKeys(fresh, converged).sort());
  });

  it('gets back from undo every file that a module edited', () => {
    const left = differingKeys(fresh, undone);
    expect(left.filter((path) => !BEYOND_UNDO.some((pattern) => pattern.test(path)))).toEqual([]);
    expect([editedPackageFiles, left.filter((path) => path.includes('shop.example.org'))]).toEqual(['', []]);
    expect(undo).toContain('failed=0');
    expect(undo).toContain('handler due: [here] Reload nginx');
  });

  // Ansible takes minutes over this, and Debian's is too old for it.
  const ansible = process.env.ANSIBLE_BIN;
  if (ansible) {
    it('is left with the files that Ansible leaves', async () => {
      const run = `PATH=${ansible}:$PATH $PLAYBOOK ${PLAY} 2>&1 | tail -n 20`;
      const [log, snapshot] = await outputsOf([run, SNAPSHOT], 'ansible');
      expect(log).toContain('failed=0');
      expect(differingKeys(converged, filesOf(snapshot))).toEqual([]);
    }, 900_000);
  }
});
