import { describe, expect, it } from 'vitest';
import {
  canUseScratchHosts,
  expectSameResults,
  expectTrueForecast,
  readBeside,
  type Result,
  resultsOf,
  without,
} from '../../support/side-by-side';

const setUp = readBeside(import.meta.dirname, 'apt-repository.sh');

/** Takes out the clock, dpkg's count of files and the differences that docs/compatibility.md lists. */
function steady(result: Result): Result {
  const text = JSON.stringify(result).replace(/(\(Reading database \.\.\. (\d+%)?\\r)+|\d+ files and/g, '');
  const kept = without(JSON.parse(text), 'cache_update_time');
  if (kept.diff === '') delete kept.diff;
  if (Array.isArray(kept.diff)) kept.diff = kept.diff.filter(({ before, after }) => !before || !after);
  if (kept.failed) return { ...without(kept, 'cache_updated'), msg: String(kept.msg).replace(/^'.*' failed/, '') };
  return kept;
}

describe.skipIf(!canUseScratchHosts('apt-ftparchive', 'curl', '/usr/bin/python3'))('apt', () => {
  it("gives Ansible's results and leaves its files, as do apt_repository, package and package_facts", async () => {
    const results = await expectSameResults(
      new URL('recorded/apt.json', import.meta.url),
      { setUp, tasks: readBeside(import.meta.dirname, 'apt-tasks.yml') },
      steady,
    );
    expect(results['enabled again']!.diff).toMatchObject([{ after: expect.stringMatching(/^deb http.*# old$/m) }]);
  }, 300_000);

  it('notices what a command has done to the database that an earlier task read', async () => {
    const tasks = `
- { name: absent, apt: { name: ts-loose, state: absent } }
- { name: by hand, command: dpkg -i /srv/loose/ts-loose_0.9.deb }
- { name: there, apt: { name: ts-loose } }
- { name: removed by hand, command: dpkg -P ts-loose }
- { name: gone, apt: { name: ts-loose, state: absent } }`;
    const unchanged = { changed: false, failed: false };
    expect(await resultsOf('tsible', { setUp, tasks })).toMatchObject({
      absent: unchanged,
      'by hand': { rc: 0 },
      there: unchanged,
      gone: unchanged,
    });
  });

  it('downloads, waits for a lock, and puts back what a failure would lose', async () => {
    const server = `/usr/bin/python3 -m http.server -b 127.0.0.1 -d /srv/loose 8000 >/dev/null 2>&1 &
printf '#odd   note\\ndeb file:/srv/none ./' >/etc/apt/sources.list.d/bad.list
echo 'deb [trusted=yes] file:/srv/extra ./' >/etc/apt/sources.list.d/private.list
chmod 600 /etc/apt/sources.list.d/private.list`;
    const lock = `f = open('/var/lib/dpkg/lock-frontend', 'w'); fcntl.lockf(f, fcntl.LOCK_EX); open('/tmp/held', 'w')
while not os.path.exists('/tmp/release'): time.sleep(0.05)
time.sleep(0.5)`;
    const tasks = `
- { name: update fails, apt_repository: { repo: 'deb [trusted=yes] file:/srv/extra ./', state: absent, update_cache_retries: 1 } }
- { name: bad source removed, apt_repository: { repo: 'deb file:/srv/none ./', state: absent } }
- { name: server, wait_for: { port: 8000 } }
- { name: url, apt: &url { deb: 'http://127.0.0.1:8000/ts-loose_1.0.deb' } }
- { name: url in check mode, apt: *url, check_mode: true }
- { name: bad url, apt: { deb: 'http://127.0.0.1:8000/none.deb' } }
- { name: an option, apt: { name: --purge } }
- { name: failure under a policy, apt: { name: ts-broken, policy_rc_d: 101 } }
- { name: hold, shell: '/usr/bin/python3 lock.py >/dev/null 2>&1 & until [ -e /tmp/held ]; do sleep 0.05; done' }
- { name: impatient, apt: { name: ts-one, lock_timeout: 0 } }
- { name: release, command: touch /tmp/release }
- { name: patient, apt: { name: ts-one } }
- { name: pin, copy: { dest: /etc/apt/preferences, content: "Package: ts-one\\nPin: version 1.0\\nPin-Priority: 1001\\n" } }
- { name: pinned lower, apt: { name: ts-one, state: latest, allow_downgrade: true } }
- { name: files, shell: 'cd /etc/apt/sources.list.d; cat bad.list /usr/sbin/policy-rc.d*; stat -c %a private.list' }`;
    const script = `${setUp}\n${server}\ncat >lock.py <<'END'\nimport fcntl, os, time\n${lock}\nEND`;
    const results = await resultsOf('tsible', { setUp: script, tasks });
    expect(results['update fails']!.msg).toMatch(/^Failed to update apt cache/);
    expect(results.url).toMatchObject({ changed: true, failed: false });
    expect(results['url in check mode']).toMatchObject({ changed: false, failed: false });
    expect(results['bad url']!.msg).toMatch(/^Failure downloading .*404/);
    expect(results['an option']!.msg).toBe("'--purge' is not a valid package name");
    expect(results.impatient!.msg).toContain('Could not get lock');
    expect(results.patient).toMatchObject({ changed: true, failed: false });
    expect(results['pinned lower']).toMatchObject({ changed: false, failed: false });
    expect(results.files!.stdout_lines).toEqual(['#odd   note', '#!/bin/sh', 'exit 100', '600']);
  });

  it('forecasts what the real run does, and changes nothing', async () => {
    const tasks = `
- { name: a typo, apt: { name: ts-ap } }
- { name: install, apt: { name: ts-app, policy_rc_d: 101 } }
- { name: its dependency, package: { name: ts-lib } }
- { name: removal, apt: { name: [ts-app, ts-one], state: absent } }
- { name: removal again, apt: { name: ts-one, state: absent } }
- { name: back again, apt: { name: ts-one } }
- { name: source, apt_repository: &source { repo: 'deb [trusted=yes] file:/srv/extra ./' } }
- { name: same source, apt_repository: *source }
- { name: from it, apt: { name: ts-late } }
- { name: from it again, apt: { name: ts-late } }
- { name: copy, copy: { src: /srv/loose/ts-loose_0.9.deb, dest: /srv/new.deb } }
- { name: the copy, apt: { deb: /srv/new.deb } }`;
    const installed = `${setUp}\napt-get update\napt-get install -y ts-one`;
    await expectTrueForecast({ setUp: installed, tasks }, 'cat /var/lib/dpkg/status; ls -R /etc/apt /var/lib/apt /srv');
  });
});
