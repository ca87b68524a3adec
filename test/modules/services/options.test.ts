import { expect, it } from 'vitest';
import { canUseScratchHosts, readBeside, resultsOf } from '../../support/side-by-side';

it.skipIf(!canUseScratchHosts('update-rc.d'))('seldom used options of sysvinit and service', async () => {
  const tasks = `
- { name: restart, sysvinit: { name: demo, state: restarted, sleep: 0, arguments: now, daemonize: false } }
- { name: enable, sysvinit: { name: demo, enabled: true } }
- { name: one level, sysvinit: { name: demo, enabled: false, runlevels: ['3'] } }
- { name: stop, service: { name: demo, state: stopped, arguments: gently, runlevel: default, use: service } }
- { name: log, command: cat /tmp/actions.log }
- { name: links, shell: 'ls /etc/rc[23].d/* | cut -c6-12' }`;
  const results = await resultsOf('tsible', { setUp: readBeside(import.meta.dirname, 'init-scripts.sh'), tasks });
  expect(results.log!.stdout_lines).toEqual(['stop now', 'start now', 'stop gently']);
  expect(results.links!.stdout_lines).toEqual(['rc2.d/S', 'rc3.d/K']);
});
