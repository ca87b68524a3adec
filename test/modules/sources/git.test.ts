import { describe, expect, it } from 'vitest';
import {
  canUseScratchHosts,
  expectSameResults,
  expectTrueForecast,
  onScratchHost,
  readBeside,
  type Result,
  resultsOf,
  without,
} from '../../support/side-by-side';

const setUp = readBeside(import.meta.dirname, 'repositories.sh');

/** The two run git with different words, so a failure is compared by its message. */
function steady(result: Result): Result {
  return result.failed ? without(result, 'cmd', 'rc', 'stderr') : result;
}

describe.skipIf(!canUseScratchHosts('git', 'gpg', 'sshd', 'ssh-keygen'))('git', () => {
  it("gives Ansible's results and leaves its checkouts", async () => {
    const tasks = readBeside(import.meta.dirname, 'git-tasks.yml');
    await expectSameResults(new URL('recorded/git.json', import.meta.url), { setUp, tasks }, steady);
  }, 300_000);

  it('loses no local work without force', async () => {
    const tasks = `
- { name: clone, git: &a { repo: /srv/up, dest: /srv/w/a } }
- { name: untracked, shell: echo mine >/srv/w/a/side }
- { name: over an untracked file, git: { <<: *a, version: side } }
- { name: ignored, shell: echo side >/srv/w/a/.git/info/exclude }
- { name: over an ignored file, git: { <<: *a, version: side } }
- { name: own commit, shell: commit /srv/w/a file mine }
- { name: past a commit, git: *a }
- { name: unreachable, shell: echo edit >/srv/w/a/file }
- { name: force with no repository, git: { <<: *a, repo: /srv/none, force: true } }
- { name: an option, git: { <<: *a, version: '--upload-pack=touch /srv/ran' } }
- { name: odd names, git: { repo: /srv/up, dest: "/srv/w/it's \`touch ran\`", archive: "/srv/w/it's.zip" } }
- name: left
  shell: cd /srv/w/a; cat side file; git for-each-ref --format='%(subject)' refs/tsible; git config remote.origin.url; ls ..`;
    const results = await resultsOf('tsible', { setUp, tasks });
    expect(results['over an untracked file']).toMatchObject({ failed: true, msg: 'Failed to checkout side' });
    expect(results['over an ignored file']!.failed).toBe(true);
    expect(results['past a commit']).toMatchObject({ changed: true, after: results.clone!.after });
    expect(results['an option']!.msg).toMatch(/is not a valid version name/);
    const names = ['a', "it's `touch ran`", "it's.zip"];
    expect(results.left!.stdout_lines).toEqual(['mine', 'edit', 'mine', 'file:///srv/up', ...names]);
  });

  it('has undo bring back the edits that force discarded', async () => {
    const play = `- { hosts: all, gather_facts: false, tasks: [git: { repo: /srv/up, dest: /srv/w/a, version: side, force: true }] }`;
    const script = `${setUp}
git clone -q /srv/up /srv/w/a
echo edited >/srv/w/a/file; echo untracked >/srv/w/a/side
$PLAYBOOK play.yml --journal run.journal >/dev/null
cat /srv/w/a/file /srv/w/a/side
node $ROOT/dist/tsible.js undo run.journal -i hosts >/dev/null 2>&1
cat /srv/w/a/file /srv/w/a/side`;
    expect(await onScratchHost('tsible', script, { 'play.yml': play })).toBe('two\nside\nedited\nuntracked\n');
  });

  it('clones over SSH, and checks signatures', async () => {
    const server = `
ssh-keygen -q -t ed25519 -N '' -f '/srv/my key'; ssh-keygen -q -t ed25519 -N '' -f /srv/host
mkdir -p /run/sshd; rm -rf /root/.ssh /root/.gnupg
cp '/srv/my key.pub' /srv/authorized
/usr/sbin/sshd -f /dev/null -h /srv/host -p 2222 -o ListenAddress=127.0.0.1 -o AuthorizedKeysFile=/srv/authorized -o StrictModes=no -o UsePAM=yes
gpg -q --batch --passphrase '' --quick-gen-key tests@example.invalid ed25519 sign never 2>/dev/null
git -C /srv/up tag -s -u tests@example.invalid signed -m signed
gpg -k --with-colons 2>/dev/null | awk -F: '/^fpr/ { print $10 }' >/srv/fingerprint`;
    const tasks = `
- { name: server, wait_for: { port: 2222 } }
- { name: unknown host, git: &a { repo: 'root@127.0.0.1:/srv/up', dest: /srv/w/a, key_file: /srv/my key, ssh_opts: -p 2222 } }
- { name: only looking, git: { <<: *a, accept_newhostkey: true }, check_mode: true }
- { name: still unknown, git: *a }
- { name: accepted, git: { <<: *a, accept_hostkey: true } }
- { name: known, git: *a }
- { name: unsigned, git: { <<: *a, version: v2, verify_commit: true } }
- { name: by another, git: { <<: *a, version: signed, verify_commit: true, gpg_allowlist: [ABC] } }
- { name: signed, git: { <<: *a, version: signed, verify_commit: true, gpg_allowlist: "{{ lookup('file', '/srv/fingerprint') }}" } }`;
    const results = await resultsOf('tsible', { setUp: setUp + server, tasks });
    expect(results['unknown host']!.msg).toContain('Host key verification failed');
    expect(results['only looking']).toMatchObject({ changed: true, failed: false });
    expect(results['still unknown']!.failed).toBe(true);
    expect(results.accepted).toMatchObject({ changed: true, failed: false });
    expect(results.known).toMatchObject({ changed: false, failed: false });
    expect(results.unsigned!.msg).toBe('Failed to verify GPG signature of commit/tag "v2"');
    expect(results['by another']!.msg).toMatch(/not in gpg_allowlist$/);
    expect(results.signed).toMatchObject({ failed: false, after: results.accepted!.after });
  });

  it('forecasts what the real run does, and changes nothing', async () => {
    const tasks = `
- { name: no such repository, git: { repo: /srv/none, dest: /srv/w/b } }
- { name: not empty, git: { repo: /srv/up, dest: /srv/w } }
- { name: edited, git: &a { repo: /srv/up, dest: /srv/w/a }, diff: true }
- { name: forced, git: { <<: *a, force: true }, diff: true }
- { name: settled, git: *a }
- { name: no such branch, git: { <<: *a, version: none } }
- { name: clone, git: &b { repo: /srv/up, dest: /srv/w/new/b, version: v2 } }
- { name: same clone, git: *b }
- { name: its folder, file: { path: /srv/w/new/b, state: directory } }
- { name: its file, lineinfile: { path: /srv/w/new/b/file, line: more } }
- { name: removed, file: { path: /srv/w/a, state: absent } }
- { name: cloned again, git: { <<: *a, archive: /srv/a.tgz } }`;
    const behind = `${setUp}\ngit clone -q /srv/up /srv/w/a; echo mine >/srv/w/a/file; commit /srv/up file four`;
    await expectTrueForecast({ setUp: behind, tasks }, 'find /srv -type f | sort | xargs cksum | cksum; ls /srv/w');
  });
});
