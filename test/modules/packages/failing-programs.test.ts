// A program that fails while the host is being described must fail the task, and not pass for an empty answer.
import { describe, expect, it } from 'vitest';
import { canUseScratchHosts, resultsOf } from '../../support/side-by-side';

const setUp = `mkdir /srv/bin /srv/slow /srv/tmp
for program in dpkg-query rpm getent; do
  printf '#!/bin/sh\\necho "%s is broken" >&2; exit 3\\n' $program >/srv/bin/$program
done
printf '#!/bin/sh\\nls /srv/tmp >/srv/seen; exec sleep 600\\n' >/srv/slow/curl
chmod 755 /srv/bin/* /srv/slow/*`;

const BROKEN = 'environment: { PATH: "/srv/bin:/usr/bin:/bin" }';
const SLOW = 'environment: { PATH: "/srv/slow:/usr/bin:/bin", TMPDIR: /srv/tmp }';
const tasks = `
- { name: apt facts, package_facts: { manager: apt }, ${BROKEN} }
- { name: rpm facts, package_facts: { manager: rpm }, ${BROKEN} }
- { name: dnf, dnf: { name: demo, state: absent }, ${BROKEN} }
- { name: user, user: { name: demo, state: absent }, ${BROKEN} }
- { name: group, group: { name: demo, state: absent }, ${BROKEN} }
- { name: slow download, apt: { deb: 'http://127.0.0.1:1/a.deb' }, timeout: 5, ${SLOW} }
- { name: left behind, shell: wc -l </srv/seen; ls /srv/tmp }`;

describe.skipIf(!canUseScratchHosts('apt-get', 'dnf'))('failing programs', () => {
  it('fail their task, and a download that times out leaves no folder', async () => {
    const failure = (text: string) => ({ failed: true, msg: expect.stringContaining(text) });
    expect(await resultsOf('tsible', { setUp, tasks })).toMatchObject({
      'apt facts': failure('dpkg-query is broken'),
      'rpm facts': failure('rpm is broken'),
      dnf: failure('rpm is broken'),
      user: failure('getent is broken'),
      group: failure('getent is broken'),
      'slow download': { failed: true },
      'left behind': { stdout: '1' },
    });
  });
});
