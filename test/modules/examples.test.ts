import { expect, it } from 'vitest';
import { tsible } from '../support/cli';
import { playOf } from '../support/plays';
import { canUseScratchHosts, onScratchHost } from '../support/side-by-side';

const SET_UP = `ssh-keygen -q -t ed25519 -N '' -f id_ed25519; tar -czf app.tar.gz public; mkdir -p /etc/yum.repos.d`;
const FILES = {
  'more-vars.yml': 'tier: 2\n',
  'set-up.sh': '#!/bin/sh\ntouch /srv/set-up.done\n',
  'app.conf.j2': 'name={{ inventory_hostname }}\n',
  'public/index.html': 'Welcome\n',
};
const JOB = '- { command: sleep 1, async: 10, poll: 0, register: job }\n';
/** These need a program, a server or a system that the test's host lacks. Their options are still checked. */
const NEED_ANOTHER_HOST = ['apk', 'dnf5', 'get_url', 'git', 'modprobe', 'reboot', 'uri'];

it.skipIf(!canUseScratchHosts('nsenter', 'setpriv', 'ssh-keygen'))("each module's example runs", async () => {
  const modules = JSON.parse((await tsible(['doc', '-t', 'module', '--json'])).stdout);
  expect(modules.filter(({ example }) => !example)).toEqual([]);
  const play = playOf(JOB + modules.map(({ example }) => example).join('\n'), 'ignore_errors: true');
  // A rehearsal runs them for real, and keeps them from the kernel.
  const script = `${SET_UP}\n$PLAYBOOK --rehearse --output json play.yml 2>/dev/null`;
  const output = await onScratchHost('tsible', script, { ...FILES, 'play.yml': play });
  const events = output
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const results = events.filter(({ type }) => type === 'host-result').slice(1);
  const failures = results.filter(({ status }) => status === 'failed');
  expect(results).toHaveLength(modules.length);
  expect(failures.filter(({ code }) => /^(option|template|undefined)/.test(code))).toEqual([]);
  const failed = failures.map(({ task }) => task.action.split('.').at(-1));
  expect(failed.filter((name) => ![...NEED_ANOTHER_HOST, 'fail'].includes(name))).toEqual([]);
});
