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

const read = (name: string) => readBeside(import.meta.dirname, name);
const setUp = `${read('signing-keys.sh')}\nmkdir -p /etc/yum.repos.d; rm -f /etc/yum.repos.d/*; rpm --initdb`;

describe.skipIf(!canUseScratchHosts('apt-key', 'gpg', 'dirmngr', 'rpm', 'curl'))('keys and RPM sources', () => {
  it("apt_key gives Ansible's results and leaves its keyrings", async () => {
    const withoutGpgsWords = (result: Result) => (result.failed ? without(result, 'stdout', 'stderr') : result);
    const scenario = { setUp, tasks: read('key-tasks.yml') };
    await expectSameResults(new URL('recorded/apt-key.json', import.meta.url), scenario, withoutGpgsWords);
  }, 300_000);

  it("yum_repository and rpm_key give Ansible's results and leave its files", async () => {
    // Ansible's diff shows a password that the task replaces.
    const masked = (result: Result) =>
      result.diff ? JSON.parse(JSON.stringify(result).replace(/hunter\d/g, '********')) : result;
    const scenario = { setUp, tasks: read('rpm-source-tasks.yml') };
    const results = await expectSameResults(new URL('recorded/rpm-sources.json', import.meta.url), scenario, masked);
    expect(JSON.stringify(results['fewer settings'])).not.toContain('hunter');
  }, 300_000);

  it('apt_key asks a key server, and adds no key but the one that is named', async () => {
    const tasks = `
- { name: wrong, apt_key: { id: AAAAAAAA, file: /srv/keys/two.asc } }
- { name: nothing, apt_key: { id: AAAAAAAA } }
- { name: served, apt_key: { id: 76BB4604CFD258FB, keyserver: 'hkp://127.0.0.1:8000' } }`;
    const served = `${setUp}\nmkdir /srv/keys/pks; cp /srv/keys/one.asc /srv/keys/pks/lookup`;
    const results = await resultsOf('tsible', { setUp: served, tasks });
    expect(results.wrong!.msg).toMatch(/^The key AAAAAAAA is not among those given/);
    expect(results.nothing!.msg).toMatch(/^No key to add/);
    expect(results.served).toMatchObject({ before: [], after: ['76BB4604CFD258FB', '78375B55C73F9931'] });
  });

  it('yum_repository takes the options of a file, and leaves a file that it cannot read', async () => {
    const label = 'seuser: system_u, serole: object_r, setype: etc_t, selevel: s0';
    const tasks = `
- { name: labelled, yum_repository: { name: a, description: A, baseurl: x, ${label}, attributes: -i, unsafe_writes: true } }
- { name: damaged, shell: echo word >>/etc/yum.repos.d/a.repo }
- { name: refused, yum_repository: { name: a, state: absent } }
- { name: left, command: cat /etc/yum.repos.d/a.repo }`;
    const results = await resultsOf('tsible', { setUp: 'mkdir -p /etc/yum.repos.d', tasks });
    expect(results.refused!.msg).toBe('/etc/yum.repos.d/a.repo, line 5: this is neither a section nor a setting');
    expect(results.left!.stdout).toBe('[a]\nbaseurl = x\nname = A\n\nword');
  });

  it('forecast what the real run does, and change nothing', async () => {
    const tasks = `
- { name: download, get_url: { url: 'http://127.0.0.1:8000/one.asc', dest: /srv/new.asc } }
- { name: key, apt_key: { file: /srv/new.asc, keyring: /etc/apt/trusted.gpg.d/new.gpg } }
- { name: same key, apt_key: { id: CFD258FB } }
- { name: key removed, apt_key: &gone { id: CFD258FB, state: absent } }
- { name: key removed again, apt_key: *gone }
- { name: wrong rpm key, rpm_key: { key: /srv/new.asc, fingerprint: AB } }
- { name: rpm key, rpm_key: { key: /srv/new.asc } }
- { name: same rpm key, rpm_key: { key: CFD258FB } }
- { name: repository, yum_repository: &one { name: one, description: One, baseurl: x } }
- { name: same repository, yum_repository: *one }`;
    await expectTrueForecast({ setUp, tasks }, 'ls -R /etc/apt /etc/yum.repos.d; rpm -qa');
  });

  it('have their files undone', async () => {
    const play = `- hosts: all
  gather_facts: false
  tasks:
    - apt_key: { file: /srv/keys/one.asc }
    - apt_key: { file: /srv/keys/two.asc, state: absent }
    - yum_repository: { name: old, state: absent }`;
    const script = `${setUp}
cp /srv/keys/two.gpg /etc/apt/trusted.gpg.d; echo '[old]' >/etc/yum.repos.d/old.repo
look() { find /etc/apt /etc/yum.repos.d -type f | sort | xargs cksum | cksum; }
look; $PLAYBOOK play.yml --journal run.journal >/dev/null
look; node $ROOT/dist/tsible.js undo run.journal -i hosts >/dev/null
look`;
    const [before, during, after] = (await onScratchHost('tsible', script, { 'play.yml': play })).split('\n');
    expect(during).not.toBe(before);
    expect(after).toBe(before);
  });
});
