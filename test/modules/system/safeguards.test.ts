// Where these modules differ from Ansible's on purpose.
import { describe, expect, test } from 'vitest';
import { canUseScratchHosts, resultsOf } from '../../support/side-by-side';

const setUp = `mkdir /srv/data /etc/sudoers.d/folder
echo 'auth required pam_env.so' >/etc/pam.d/demo
echo 'demo /srv/data tmpfs size=1m 0 0 # kept' >/etc/fstab
mount /srv/data
cp /etc/sudoers /srv/sudoers`;

const RULE = 'name: demo, type: auth, control: required, module_path: pam_env.so';
const LIMIT = 'limit_type: hard, limit_item: core, value: 0';
const tasks = `
- { name: bad options, mount: { path: /srv/data, src: demo, fstype: tmpfs, opts: nonsense, state: mounted } }
- { name: mounts, shell: "cat /etc/fstab; grep -c ' /srv/data ' /proc/mounts" }
- { name: flag as source, mount: { path: /srv/x, src: --all, fstype: tmpfs, state: ephemeral } }
- { name: outside the folder, sudoers: { name: ../sudoers, state: absent } }
- { name: a folder, sudoers: { name: folder, state: absent } }
- { name: nobody, sudoers: { name: x, commands: ALL } }
- { name: missing folder, pam_limits: { dest: /srv/none/x, domain: joe, ${LIMIT} } }
- { name: two domains, pam_limits: { domain: joe ann, ${LIMIT} } }
- { name: two lines, pam_limits: { domain: joe, comment: "a\\nb", ${LIMIT} } }
- { name: two modules, pamd: { ${RULE}, new_module_path: a.so b.so } }
- { name: joined lines, pamd: { ${RULE}, module_arguments: 'a\\' } }
- { name: not a zone, timezone: { name: zone.tab } }
- { name: outside the zones, timezone: { name: ../zoneinfo/UTC } }
- { name: two names, hostname: { name: a b } }
- { name: relative diversion, dpkg_divert: { path: a } }
- { name: outside the records, alternatives: { name: ../status, path: /bin/true, state: absent } }
- { name: outside the boot files, modprobe: { name: ../passwd, persistent: absent } }
- { name: untouched, shell: cmp /etc/sudoers /srv/sudoers && cat /etc/pam.d/demo && ls /srv }`;

describe.skipIf(!canUseScratchHosts('visudo', 'dpkg-reconfigure'))('system modules', () => {
  test('refuse what would damage a file, and leave the host as it was', async () => {
    const refused = (text: string) => ({ failed: true, changed: false, msg: expect.stringContaining(text) });
    expect(await resultsOf('tsible', { setUp, tasks })).toMatchObject({
      'bad options': refused('Error mounting /srv/data'),
      mounts: { stdout: 'demo /srv/data tmpfs size=1m 0 0 # kept\n1' },
      'flag as source': refused('src is empty or starts with a dash'),
      'outside the folder': refused("name must be a file's name"),
      'a folder': refused('is a directory'),
      nobody: refused('user, group'),
      'missing folder': refused('the directory /srv/none does not exist'),
      'two domains': refused('domain must be one word'),
      'two lines': refused('comment must not hold a line break'),
      'two modules': refused('new_module_path must be one word'),
      'joined lines': refused('end in a backslash'),
      'not a zone': refused('is not available'),
      'outside the zones': refused('is not available'),
      'two names': refused('not a valid host name'),
      'relative diversion': refused('must be absolute'),
      'outside the records': refused("name must be a file's name"),
      'outside the boot files': refused('is not the name of a kernel module'),
      untouched: { stdout: expect.stringMatching(/^auth required pam_env.so\n(?![^]*^(x|none)$)/m) },
    });
  });
});

describe.skipIf(!canUseScratchHosts('timeout'))('mount_facts', () => {
  test('does with a mount that hangs what on_timeout says', async () => {
    const setUp = `mkdir /srv/bin
printf '#!/bin/sh\\nexec sleep 600\\n' >/srv/bin/stat; chmod 755 /srv/bin/stat
echo 'server:/a /srv nfs ro 0 0' >/etc/fstab`;
    const slow = 'environment: { PATH: "/srv/bin:/usr/bin:/bin" }';
    const tasks = `
- { name: error, mount_facts: { sources: static, timeout: 0.1 }, ${slow} }
- { name: ignore, mount_facts: { sources: static, timeout: 0.1, on_timeout: ignore }, ${slow} }`;
    const { error, ignore } = await resultsOf('tsible', { setUp, tasks });
    expect(error).toMatchObject({ failed: true, msg: expect.stringContaining('for mount /srv after 0.1 seconds') });
    expect(ignore).toHaveProperty(['ansible_facts', 'mount_points', '/srv', 'fstype'], 'nfs');
    expect(ignore).not.toHaveProperty(['ansible_facts', 'mount_points', '/srv', 'size_total']);
  });
});
