import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { playOf } from '../support/plays';
import { canUseScratchHosts, onScratchHost, readBeside } from '../support/side-by-side';

const PACKAGES = join(import.meta.dirname, '../modules/packages');
const SERVE = 'busybox httpd -p 127.0.0.1:8080 -h /srv';
const CALLS_OUT = 'curl -s http://127.0.0.1:8080/ >/dev/null && echo reached >/srv/answer || echo cut off >/srv/answer';

async function rehearseAfter(setUp: string, tasks: string, look: string, files = {}) {
  const script = `${setUp}\n$PLAYBOOK --rehearse --diff --output json play.yml | tail -n 1\n${look}`;
  const output = await onScratchHost('tsible', script, { ...files, 'play.yml': playOf(tasks) });
  const [recap, ...seen] = output.trim().split('\n');
  const { rehearsal, exitCode, uncertain } = JSON.parse(recap);
  expect([exitCode, uncertain]).toEqual([0, []]);
  return { files: Object.fromEntries(rehearsal[0].files.map((file) => [file.path, file])), seen };
}

describe.skipIf(!canUseScratchHosts('nsenter', 'busybox', 'curl', 'apt-ftparchive', 'dnf', 'rpmbuild'))(
  'a rehearsal',
  () => {
    it('downloads a Debian package, keeps the network from its script, and folds the files that nothing edited', async () => {
      const repository = readBeside(PACKAGES, 'apt-repository.sh').replace(
        /^ {2}chmod 755 "\$tree\/DEBIAN\/postinst"/m,
        (line) => `echo '${CALLS_OUT}' >>"$tree/DEBIAN/postinst"\n${line}`,
      );
      const { files, seen } = await rehearseAfter(
        `${repository}\n${SERVE}\necho 'deb [trusted=yes] http://127.0.0.1:8080/repo ./' >/etc/apt/sources.list`,
        '- apt: { name: [ts-one, ts-lib], update_cache: true }\n- shell: echo edited >/etc/ts-one.conf',
        'ls /etc/ts-one.conf /srv/answer 2>/dev/null || echo absent',
      );
      expect(files['/srv/answer'].diff).toContain('+cut off');
      expect(files['/tmp/policy.log'].diff).toContain('+ts-one 101');
      expect(files['/etc/ts-one.conf'].diff).toContain('+edited');
      expect(files['/etc/ts-lib.conf'].folded).toBe('package ts-lib');
      expect([files['/usr/sbin/policy-rc.d'], seen]).toEqual([undefined, ['absent']]);
    });

    it('downloads and installs an RPM package', async () => {
      const overHttp = "sed -i 's|file:///srv|http://127.0.0.1:8080|' /etc/yum.repos.d/*.repo";
      const { files, seen } = await rehearseAfter(
        `${readBeside(PACKAGES, 'dnf-repository.sh')}\n${SERVE}\n${overHttp}`,
        '- dnf: { name: ts-app, use_backend: dnf4 }',
        'ls /opt/ts-lib 2>/dev/null || echo absent',
      );
      expect([files['/opt/ts-lib'].folded, seen]).toEqual(['package ts-lib', ['absent']]);
    });

    it('runs a bridged module in the view', async () => {
      const module = `#!/bin/sh\n# WANT_JSON\necho made >/srv/by-module\necho '{"changed": true}'\n`;
      const { files, seen } = await rehearseAfter('', '- maker:', 'ls /srv/by-module 2>/dev/null || echo absent', {
        'library/maker': module,
      });
      expect([files['/srv/by-module'].change, seen]).toEqual(['added', ['absent']]);
    });
  },
);
