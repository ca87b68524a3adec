import { describe, expect, it } from 'vitest';
import {
  canUseScratchHosts,
  expectSameResults,
  expectTrueForecast,
  isCached,
  readBeside,
  resultsOf,
} from '../../support/side-by-side';

const read = (name: string) => readBeside(import.meta.dirname, name);
const [scripts, systemd] = [read('init-scripts.sh'), read('systemd-stand-in.sh')];

describe.skipIf(!canUseScratchHosts('service', 'update-rc.d', 'systemctl', 'ps'))('services', () => {
  it("service gives Ansible's results with init scripts", async () => {
    const tasks = read('init-tasks.yml').replaceAll('MODULE: {', 'service: { use: service,');
    const results = await expectSameResults(new URL('recorded/service.json', import.meta.url), {
      setUp: scripts,
      tasks,
    });
    expect(results.files!.stdout).toContain('stop now\nstart now');
  });

  it("sysvinit gives Ansible's results, and also enables a service that was disabled", async () => {
    const tasks = read('init-tasks.yml').replaceAll('MODULE', 'sysvinit');
    const results = await expectSameResults(
      new URL('recorded/sysvinit.json', import.meta.url),
      { setUp: scripts, tasks },
      (result, name) => (name === 'files' ? { actions: String(result.stdout).split('/etc')[0] } : result),
    );
    expect(results.files!.stdout).toContain('/etc/rc3.d/S01demo');
  });

  it.skipIf(!isCached('openrc'))("service gives Ansible's results with OpenRC", async () => {
    const tasks = `
- { name: start, service: &start { name: demo, state: started, enabled: true } }
- { name: start again, service: *start }
- { name: restart, service: { name: demo, state: restarted } }
- { name: links, command: ls /etc/runlevels/default }
- { name: stop, service: { name: demo, state: stopped, enabled: false } }
- { name: faulty, service: { name: faulty, state: started } }
- { name: files, shell: cat /tmp/actions.log; ls /etc/runlevels/default }`;
    const results = await expectSameResults(new URL('recorded/openrc.json', import.meta.url), {
      setUp: read('openrc-host.sh'),
      tasks,
    });
    expect([results.links!.stdout, results.files!.stdout]).toEqual(['demo', 'start\nstop\nstart\nstop']);
  });

  it("systemd gives Ansible's results and requests, against a stand-in", async () => {
    const results = await expectSameResults(new URL('recorded/systemd.json', import.meta.url), {
      setUp: systemd,
      tasks: read('systemd-tasks.yml'),
    });
    expect(results.files!.stdout).toContain('daemon-reload\nenable demo\nstart demo');
  });

  it("is not held up by a daemon that keeps the script's output open, nor fooled by its own search", async () => {
    const setUp = `${scripts}\nprintf '#!/bin/sh\\n[ $1 != start ] || sleep 86399 &\\n' >/etc/init.d/sleep\nchmod 755 /etc/init.d/sleep`;
    const tasks = `
- { name: first, service: &sleep { name: sleep, state: started, pattern: sleep } }
- { name: second, service: *sleep }
- { name: a path, service: { name: ../../bin/true, state: started } }`;
    const results = await resultsOf('tsible', { setUp, tasks });
    expect([results.first!.changed, results.second!.changed]).toEqual([true, false]);
    expect(results['a path']!.msg).toBe("'../../bin/true' is not a valid service name");
  });

  it.each([
    ['init scripts', scripts, '/etc/init.d/demo', '/etc/init.d/late'],
    ['systemd', systemd, '/lib/systemd/system/demo.service', '/etc/systemd/system/late.service'],
  ])('forecasts what the real run does under %s, and changes nothing', async (_title, setUp, src, dest) => {
    const tasks = `
- { name: missing, service: { name: late, state: started } }
- { name: its file, copy: { src: ${src}, dest: ${dest}, mode: '0755' } }
- { name: no longer missing, service: { name: late, enabled: true } }
- { name: start, service: { name: demo, state: started, enabled: true } }
- { name: start again, service: { name: demo, state: started, enabled: true } }
- { name: stop, service: { name: demo, state: stopped } }`;
    await expectTrueForecast({ setUp, tasks }, 'ls -R /run /etc/rc?.d /etc/systemd/system; cat /tmp/actions.log 2>&1');
  });
});

describe.skipIf(!canUseScratchHosts('systemctl'))('a systemctl that fails', () => {
  it('gives no partial facts, and no verdict on whether a unit is enabled', async () => {
    const setUp = `${systemd}
sed -i -e '/^case $verb in$/a list-unit-files | is-enabled) echo Connection timed out >\\&2; exit 1 ;;' \\
  -e 's|"Id=|FragmentPath=/lib/systemd/system/demo.service &|' /usr/bin/systemctl`;
    const tasks = `
- { name: facts, service_facts: }
- { name: disable, systemd: { name: demo, enabled: false } }`;
    const failure = { failed: true, msg: expect.stringContaining('Connection timed out') };
    expect(await resultsOf('tsible', { setUp, tasks })).toMatchObject({ facts: failure, disable: failure });
  });
});
