// Seldom used options of the package modules, each with the real package manager.
import { describe, expect, it } from 'vitest';
import { canUseScratchHosts, readBeside, resultsOf } from '../../support/side-by-side';

const read = (name: string) => readBeside(import.meta.dirname, name);
const verdicts = (results) =>
  Object.entries(results).map(
    ([name, { failed, changed }]) => `${name}: ${failed ? 'failed' : changed ? 'changed' : 'ok'}`,
  );

/** Each task's name ends with the verdict that it must get. */
function expectVerdictsAsNamed(results) {
  expect(verdicts(results), JSON.stringify(results, null, 1)).toEqual(
    Object.keys(results).map((name) => `${name}: ${name.split(' ').at(-1)}`),
  );
}

describe.skipIf(!canUseScratchHosts('apt-ftparchive', 'dnf', 'rpmbuild', 'createrepo_c'))('options of', () => {
  it('apt and apt_repository', async () => {
    const tasks = `
- { name: old changed, apt: { name: ts-one=1.0, update_cache: true, auto_install_module_deps: false } }
- { name: hold changed, shell: 'apt-mark hold ts-one; echo mine >/etc/ts-one.conf' }
- { name: held failed, apt: { name: ts-one=1.5 } }
- { name: allowed changed, apt: { name: ts-one=1.5, allow_change_held_packages: true, dpkg_options: force-confnew } }
- { name: file changed, command: cat /etc/ts-one.conf }
- { name: downgrade failed, apt: { name: ts-one=1.0 } }
- { name: forced changed, apt: { name: ts-one=1.0, force: true } }
- { name: unknown release failed, apt: { name: ts-lib, default_release: nowhere } }
- { name: unsigned changed, shell: 'echo "deb [allow-insecure=yes] file:/srv/extra ./" >>/etc/apt/sources.list; apt-get update' }
- { name: untrusted failed, apt: { name: ts-late } }
- { name: trusted anyway changed, apt: { name: ts-late, allow_unauthenticated: true } }
- { name: ppa changed, shell: 'echo "deb https://ppa.launchpadcontent.net/a/b/ubuntu old main" >/etc/apt/sources.list.d/ppa.list' }
- { name: other release ok, apt_repository: { repo: 'ppa:a/b', codename: new, state: absent, update_cache: false } }
- name: its release changed
  apt_repository: { repo: 'ppa:a/b', codename: old, state: absent, update_cache: false, validate_certs: false, install_python_apt: false }`;
    const results = await resultsOf('tsible', { setUp: read('apt-repository.sh'), tasks });
    expectVerdictsAsNamed(results);
    expect(results['file changed']!.stdout).toBe('1.5');
  });

  it('dnf', async () => {
    const setUp = `${read('dnf-repository.sh')}
make_rpm /srv/empty ts-rival 1.0 'Conflicts: ts-one' 'Recommends: ts-lib'
createrepo_c --quiet /srv/empty
echo enabled=0 >>/etc/yum.repos.d/empty.repo
printf '[main]\\ngpgcheck=0\\nplugins=0\\nexcludepkgs=ts-one\\n' >/tmp/other.conf`;
    const tasks = `
- { name: download changed, dnf: { name: ts-lib, download_only: true, download_dir: /tmp/got, sslverify: false, validate_certs: false } }
- { name: excluded failed, dnf: { name: ts-one-1.0, conf_file: /tmp/other.conf, allow_downgrade: true } }
- { name: let in changed, dnf: { name: ts-one-1.0, conf_file: /tmp/other.conf, allow_downgrade: true, disable_excludes: main, best: true } }
- { name: no advisories ok, dnf: { name: '*', state: latest, security: true, bugfix: true, cacheonly: true } }
- { name: broken ok, dnf: { name: ts-broken, skip_broken: true, nobest: true, lock_timeout: 5, install_repoquery: false } }
- { name: both failed, dnf: { name: ts-lib, best: true, nobest: true } }
- name: rival changed
  dnf: { name: ts-rival, enablerepo: empty, allowerasing: true, install_weak_deps: false, enable_plugin: a, disable_plugin: b }
- { name: elsewhere changed, dnf: { name: ts-app, installroot: /tmp/root, releasever: '9' } }
- { name: facts ok, package_facts: { manager: [dnf], strategy: all } }
- { name: files changed, shell: 'ls /tmp/got /tmp/root/opt' }`;
    const results = await resultsOf('tsible', { setUp, tasks });
    expectVerdictsAsNamed(results);
    expect(Object.keys(results['facts ok']!.ansible_facts.packages)).toEqual(['ts-rival']);
    expect(results['files changed']!.stdout).toMatch(/ts-lib-1.0.rpm\s+.tmp.root.opt:\s+ts-app\s+ts-lib$/);
  });

  it('apk', async () => {
    const tasks = `
- { name: install changed, apk: { name: one } }
- { name: same world ok, apk: { name: one } }
- { name: other world ok, apk: { name: one, world: /dev/null } }
- { name: log changed, command: grep -c add /tmp/actions.log }`;
    const results = await resultsOf('tsible', { setUp: read('apk-stand-in.sh'), tasks });
    expect(results['log changed']!.stdout).toBe('2');
  });
});
