import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { snapshot } from '../modules/files/harness';
import { project, tsible } from '../support/cli';
import { administer, describeOnScratchHost } from '../support/scratch';
import { type Sshd, startSshd } from '../support/sshd';

const PLAY = `
- hosts: all
  gather_facts: false
  become: true
  tasks:
    - lineinfile: path={{ root }}/own/conf line=new
      become: false
    - file: path={{ root }}/own owner=root mode=0700
    - copy: content=new dest={{ root }}/theirs/made
      become_user: other
    - file: path={{ root }}/theirs mode=0500
      become_user: other
    - file: path={{ root }}/old state=absent
    - file: path={{ root }}/twin src={{ root }}/app/kept state=hard
    - unarchive: src=app.tar dest={{ root }} owner=other
`;

const PLANT = `
mkdir -p own theirs old/deep app/lib
echo old | tee own/conf app/main app/kept old/-x 'old/$(odd) *' 'old/two
lines'
ln old/-x old/deep/twin; ln -s nowhere old/dangling; ln -s lib app/current
chown -R deploy: own; chown -R other: theirs old/deep; chmod 4750 old/-x; chmod 700 app
`;

describeOnScratchHost('undo over SSH and under become', import.meta.filename, ['sshd', 'sudo'], () => {
  let sshd: Sshd;
  beforeAll(async () => {
    administer(`useradd -m -p '*' deploy; useradd -m other; echo 'deploy ALL=(ALL) NOPASSWD: ALL' >/etc/sudoers.d/deploy
      echo "127.0.0.1 $(hostname)" >>/etc/hosts`);
    sshd = await startSshd();
  });
  afterAll(() => sshd?.stop());

  function cliFor(cwd: string, root: string, helper: string) {
    const vars = { ...sshd.vars, ansible_user: 'deploy', root };
    writeFileSync(join(cwd, 'hosts.json'), JSON.stringify({ all: { hosts: { h1: vars } } }));
    return (...args: string[]) => tsible([...args, '-i', 'hosts.json'], { cwd, env: { TSIBLE_HELPER: helper } });
  }

  it('gives back the content where it may not give back the owner', async () => {
    const root = project({ conf: 'old\n' });
    administer(`chown deploy ${root}`);
    const cli = cliFor(project(), root, 'on');
    await cli('all', '-m', 'lineinfile', '-a', `path=${root}/conf line=new`, '--journal', 'journal');
    const undone = await cli('undo', 'journal');
    expect(undone).toMatchObject({ code: 2, stdout: expect.stringContaining('content restored, but not its owner') });
    expect(readFileSync(join(root, 'conf'), 'utf8')).toBe('old\n');
  });

  it.each(['on', 'off'])(
    'keeps a file in /etc that stands for a diverted one, with the helper %s',
    async (helper) => {
      const root = `/etc/app-${helper}`;
      administer(`echo old >${root}.conf; echo 'mv ${root}.conf ${root}.distrib; mkdir ${root}' >/opt/postinst`);
      const play = `
- hosts: all
  become: true
  gather_facts: false
  tasks:
    - command: sh /opt/postinst
    - copy: content=new dest={{ item }}
      loop: ['{{ root }}.conf', '{{ root }}.new', '{{ root }}/new']
`;
      const cli = cliFor(project({ 'play.yml': play }), root, helper);
      expect(await cli('run', 'play.yml', '--journal', 'journal')).toMatchObject({ code: 0 });
      const undone = await cli('undo', 'journal');
      expect(undone.stdout).toContain(`conflict: [h1] ${root}.conf: existed when the run began`);
      expect(undone).toMatchObject({ code: 2, stdout: expect.stringContaining('restored=2') });
      expect(readFileSync(`${root}.conf`, 'utf8')).toBe('new');
    },
    60_000,
  );

  it.each(['on', 'off'])(
    'puts the tree back as it was, with the helper %s',
    async (helper) => {
      const root = project();
      const cwd = project({ 'play.yml': PLAY, 'app/main': 'new\n', 'app/current/new': 'new\n' });
      administer(`tar -C ${cwd} -cf ${cwd}/app.tar app; cd ${root}; ${PLANT}`);
      const cli = cliFor(cwd, root, helper);
      const before = snapshot(root);

      expect(await cli('run', 'play.yml', '--check')).toMatchObject({ code: 0 });
      expect(snapshot(root)).toEqual(before);
      const run = await cli('run', 'play.yml', '--journal', 'journal');
      expect(run.stdout).toContain('ok=7    changed=7');

      const undone = await cli('undo', 'journal');
      expect(undone.stdout).toContain('conflict=0  failed=0  cannot-undo=0');
      expect(undone.stdout).toContain(`restored: [h1] "${root}/old/two\\nlines": made again`);
      expect(snapshot(root)).toEqual(before);
      expect(await cli('undo', 'journal')).toMatchObject({ code: 0, stdout: expect.stringContaining('restored=0') });
    },
    60_000,
  );
});
