// The modules that drive a program. A dry run makes that program's changes in memory, and undo takes them back.
import { describe, expect, test } from 'vitest';
import { canUseScratchHosts, onScratchHost, readBeside, resultsOf } from '../../support/side-by-side';
import { playOf } from '../../support/plays';

const SET_UP = `rm -rf /srv/*
for name in a b b.distrib one two two.1; do echo $name >/srv/$name; done
${readBeside(import.meta.dirname, 'locale-gen-host.sh')}`;

const FOLLOWER = 'subcommands: [{ name: demo.1, link: /srv/demo.1, path: /srv/two.1 }]';
const LOOK = `
- find: { paths: [/srv, /etc/alternatives], patterns: ['demo*', a, 'a.*', b, 'b.*'], file_type: any }
  register: found
- stat: { path: '{{ item }}' }
  loop: "{{ found.files | map(attribute='path') | sort }}"
  register: seen
- debug: { msg: "{{ item.item }} {{ item.stat.lnk_target | default(item.stat.checksum) }}" }
  loop: '{{ seen.results }}'
  loop_control: { label: path }
- slurp: { src: /var/lib/dpkg/alternatives/demo }
  register: record
- debug: { msg: '{{ record.content | b64decode }}' }`;

const CHANGES = `
- dpkg_divert: { path: /srv/a, rename: true }
- dpkg_divert: { path: /srv/a, rename: true }
- dpkg_divert: { path: /srv/a, divert: /srv/a.old, holder: demo }
- dpkg_divert: { path: /srv/b, rename: true, force: true }
- alternatives: { name: demo, link: /srv/demo, path: /srv/one }
- alternatives: { name: demo, path: /srv/two, priority: 60, state: auto, ${FOLLOWER} }
- alternatives: { name: demo, path: /srv/two }
- alternatives: { name: demo, path: /srv/two, priority: 70, state: present }${LOOK}
- alternatives: { name: demo, path: /srv/two, state: absent }
- dpkg_divert: { path: /srv/a, rename: true, state: absent }${LOOK}
- locale_gen: { name: fr_FR }
- locale_gen: { name: fr_FR }
- mount: { path: /new, src: /dev/new, fstype: xfs, state: present }
- mount_facts: { sources: static, devices: /dev/new }
- debug: { msg: '{{ ansible_facts.mount_points | list }}' }`;

const WATCHED = '/srv /etc/alternatives /var/lib/dpkg/alternatives /var/lib/dpkg/diversions /etc/locale.gen /etc/fstab';

describe.skipIf(!canUseScratchHosts('dpkg-divert', 'update-alternatives', 'locale-gen'))("Debian's tools", () => {
  test('a dry run prints what the real run does, and undo takes it back', async () => {
    const script = `${SET_UP}
state() { find ${WATCHED} -printf '%p %m %l\\n' | sort; find ${WATCHED} -type f -exec sha1sum {} + | sort; }
state >before
$PLAYBOOK play.yml --check --diff >foreseen
state | diff before -
$PLAYBOOK play.yml --diff --journal journal >real
diff foreseen real
cat real
locale -a
\${PLAYBOOK%% run *} undo journal -i hosts 2>&1
state | diff before -`;
    const output = await onScratchHost('tsible', script, { 'play.yml': playOf(CHANGES) });
    expect(output).toContain('/etc/alternatives/demo.1 /srv/two.1');
    expect(output).toContain('/srv/two\\n70\\n/srv/two.1\\n');
    expect(output).toContain('+fr_FR ISO-8859-1\n');
    expect(output).toMatch(/^fr_FR$/m);
    expect(output).toContain('"/new"');
  });

  test('a diversion that is refused leaves the old one in place', async () => {
    const tasks = `
- { name: first, dpkg_divert: { path: /srv/a, rename: true } }
- { name: other, dpkg_divert: { path: /srv/b } }
- { name: clash, dpkg_divert: { path: /srv/a, divert: /srv/b.distrib } }
- { name: left, shell: dpkg-divert --truename /srv/a; cat /srv/a.distrib /srv/b.distrib }`;
    expect(await resultsOf('tsible', { setUp: SET_UP, tasks })).toMatchObject({
      clash: { failed: true, msg: expect.stringContaining('clashes') },
      left: { stdout: '/srv/a.distrib\na\nb.distrib' },
    });
  });
});
