import { describe, expect, it } from 'vitest';
import { playOf } from '../../support/plays';
import { canUseScratchHosts, onScratchHost, readBeside, resultsOf } from '../../support/side-by-side';

const WEB_PACKAGE = `
tree=$(mktemp -d)
chmod 755 "$tree"
mkdir -p "$tree/DEBIAN" "$tree/etc/web/enabled" "$tree/etc/init.d"
printf 'workers 4\\nlisten 80\\n' >"$tree/etc/web/web.conf"
chmod 640 "$tree/etc/web/web.conf"
ln -s ../web.conf "$tree/etc/web/enabled/default"
printf '#!/bin/sh\\nexit 3\\n' >"$tree/etc/init.d/ts-web"
chmod 755 "$tree/etc/init.d/ts-web"
printf '%s\\n' 'Package: ts-web' 'Version: 1.0' 'Architecture: all' 'Maintainer: Tests <tests@example.invalid>' \\
  'Description: a test' >"$tree/DEBIAN/control"
dpkg-deb -b "$tree" /srv/repo/ts-web_1.0.deb >/dev/null
(cd /srv/repo && rm Release && apt-ftparchive packages . >Packages)
rm -f /usr/bin/systemctl
apt-get -qq update 2>/dev/null`;
const setUp = readBeside(import.meta.dirname, 'apt-repository.sh') + WEB_PACKAGE;

describe.skipIf(!canUseScratchHosts('apt-ftparchive'))('a dry run that would install a package', () => {
  it("shows the real diff of an edit to the package's file, and changes nothing", async () => {
    const play = playOf(`
- apt: { name: ts-web }
- lineinfile: { path: /etc/web/web.conf, regexp: ^listen, line: listen 8080 }`);
    const script = `${setUp}\n$PLAYBOOK --check --diff play.yml 2>&1\nls -d /etc/web /var/cache/apt/archives/*.deb 2>/dev/null || echo absent`;
    const output = await onScratchHost('tsible', script, { 'play.yml': play });
    expect(output).toContain(' workers 4\n-listen 80\n+listen 8080\n');
    expect(output).toMatch(/\nabsent\n$/);
  });

  it('gives later tasks the answers of the real run', async () => {
    const tasks = `
- { name: install, apt: { name: ts-web } }
- { name: same line, lineinfile: { path: /etc/web/web.conf, line: workers 4 } }
- { name: same mode, file: { path: /etc/web/web.conf, mode: '0640' } }
- { name: remove link, file: { path: /etc/web/enabled/default, state: absent } }
- { name: not shipped, file: { path: /etc/web/other.conf, state: absent } }
- { name: misspelt, lineinfile: { path: /etc/web/wbe.conf, line: a } }
- { name: read, slurp: { src: /etc/web/web.conf } }
- { name: packages, package_facts: {} }
- { name: has package, assert: { that: "ansible_facts.packages['ts-web'][0].version == '1.0'" } }
- { name: services, service_facts: {} }
- { name: has service, assert: { that: "'ts-web' in ansible_facts.services" } }
- { name: account, user: { name: ts-web, uid: 4242 } }
- { name: accounts, getent: { database: passwd, key: ts-web } }
- { name: has account, assert: { that: "getent_passwd['ts-web'][1] == '4242'" } }`;
    const run = (flags: string) => resultsOf('tsible', { setUp, tasks, flags });
    const [dry, real] = await Promise.all([run('--check'), run('')]);
    const verdicts = (results: typeof dry) =>
      Object.entries(results).map(([name, { changed, failed }]) => `${name}: changed=${changed} failed=${failed}`);
    expect(verdicts(dry)).toEqual(verdicts(real));
    expect(verdicts(dry).filter((line) => line.endsWith('failed=true'))).toEqual([
      'misspelt: changed=false failed=true',
    ]);
    expect(dry.read!.content).toBe(real.read!.content);
  });

  it('guesses, says so, and gives a whole result, when the archive cannot be had', async () => {
    const play = playOf(`
- apt: { name: ts-web }
- name: guard
  file: { path: /etc/web/web.conf, mode: '0600' }
  register: r
  failed_when: r.state not in ['file', 'absent'] or r.mode != '0600'`);
    const script = `${setUp}\nrm /srv/repo/ts-web_1.0.deb\n$PLAYBOOK --check -v play.yml 2>&1`;
    const output = await onScratchHost('tsible', script, { 'play.yml': play });
    expect(output).toMatch(/changed=2 .*failed=0/);
    expect(output).toMatch(/guard.*web\.conf/);
  });
});
