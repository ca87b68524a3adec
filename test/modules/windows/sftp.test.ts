// The built CLI against OpenSSH's SFTP server with the shell forbidden. A folder named /C: stands for the drive.
import { mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { project, tsible, writeFiles } from '../../support/cli';
import { testSshd } from '../../support/hosts';
import { describeOnScratchHost } from '../../support/scratch';
import { snapshot } from '../files/harness';

const DRIVE = '/C:';
const WINDOWS = { ansible_shell_type: 'powershell' };

async function site(variables: object) {
  rmSync(DRIVE, { recursive: true, force: true });
  mkdirSync(`${DRIVE}/Users/me`, { recursive: true });
  writeFiles(DRIVE, { 'App/app.ini': 'port=1\r\n', 'App/old/file.txt': 'old' });
  const sshd = await testSshd([`ForceCommand internal-sftp -d ${DRIVE}/Users/me`]);
  const folder = project({
    'hosts.yml': JSON.stringify({ all: { hosts: { win: { ...sshd.vars, ...variables } } } }),
    'templates/t.j2': 'host={{ inventory_hostname }}\nend\n',
    'files/tree/a.txt': 'a',
    'files/tree/sub/b.txt': 'b',
  });
  const cli = (...args: string[]) => tsible([...args, '-i', 'hosts.yml'], { cwd: folder });
  const run = (tasks: string, ...flags: string[]) => {
    writeFiles(folder, { 'play.yml': `- hosts: all\n  tasks:${tasks.replaceAll('\n', '\n  ')}\n` });
    return cli('run', 'play.yml', ...flags);
  };
  return { folder, cli, run };
}

const WINDOWS_MODULES = String.raw`
- win_ping: {data: hello}
  register: pinged
  failed_when: pinged.ping != 'hello'
- ansible.windows.win_file: {path: 'c:\App\new\deep', state: directory}
- win_file: {path: 'C:\App\old', state: absent}
- win_copy: {src: tree, dest: 'C:\App\new'}
- win_copy: {src: tree/a.txt, dest: 'C:\App\made\'}
- win_copy: {content: text, dest: '%USERPROFILE%\note.txt'}
- win_copy: {src: 'C:\App\new\tree\', dest: 'C:\App\twin', remote_src: true}
- win_template: {src: t.j2, dest: 'C:/App/new/deep/t.conf'}
- community.windows.win_lineinfile: {path: 'C:\App\new\deep\t.conf', line: 'x=C:\new', insertbefore: ^end}
- win_lineinfile: {path: '\\?\C:\App\app.ini', regex: '^(port)=', line: '$1=2', backrefs: true}
- win_stat: {path: 'c:\App\app.ini'}
  register: file
- win_stat: {path: 'C:\App\twin'}
  register: folder
- assert:
    that:
      - ansible_os_family == 'Windows' and ansible_env.USERPROFILE == home
      - file.stat.path == path and file.stat.extension == '.ini' and file.stat.size == 8
      - file.stat.checksum == content | hash('sha1')
      - folder.stat.isdir and folder.stat.size == 2
  vars: {home: 'C:\Users\me', path: 'C:\App\app.ini', content: "port=2\r\n"}`;

const ORDINARY_MODULES = String.raw`
- file: {path: 'C:\App\a\b', state: directory}
- copy: {src: tree/, dest: 'C:\App\a\b\'}
- template: {src: t.j2, dest: 'C:\App\a\'}
- lineinfile: {path: 'C:\App\a\t.j2', line: one}
- blockinfile: {path: 'C:\App\a\t.j2', block: two}
- replace: {path: 'C:\App\app.ini', regexp: '1', replace: '2'}
- ini_file: {path: 'C:\App\a\x.ini', section: s, option: o, value: v}
- copy: {src: 'C:\App\a\t.j2', dest: 'C:\App\a\b\', remote_src: true}
- assemble: {src: 'C:\App\a\b\sub', dest: 'C:\App\whole'}
- file: {path: 'C:\App\old', state: absent}
- slurp: {src: 'C:\App\whole'}
  register: read
- find: {paths: 'C:\App\a', recurse: true, patterns: '*.txt'}
  register: found
- stat: {path: 'C:\App\old'}
  register: old
- fetch: {src: 'C:\App\app.ini', dest: fetched}
- debug: {msg: "{{ read.content | b64decode }} {{ old.stat.exists }} {{ found.files | map(attribute='path') | join(' ') }}"}`;

describeOnScratchHost('SFTP', import.meta.filename, ['sshd'], () => {
  async function foreseesAndUndoes(variables: object, tasks: string) {
    const { run, cli, folder } = await site(variables);
    const before = snapshot(DRIVE);
    const foreseen = await run(tasks, '--check', '--diff');
    expect(foreseen.code, foreseen.stdout + foreseen.stderr).toBe(0);
    expect(snapshot(DRIVE)).toEqual(before);
    expect(await run(tasks, '--diff', '--journal', 'journal')).toEqual(foreseen);
    const files = Object.keys(snapshot(DRIVE)).filter((path) => /\.|whole/.test(path));
    const left = Object.fromEntries(files.map((path) => [path, readFileSync(join(DRIVE, path), 'utf8')]));
    const fetched = readdirSync(folder, { recursive: true }).filter((path) => /^fetched.*ini$/.test(path));
    const undone = await cli('undo', 'journal');
    expect(undone.code, undone.stdout + undone.stderr).toBe(0);
    expect(snapshot(DRIVE)).toEqual(before);
    return { left, fetched, output: foreseen.stdout };
  }

  test('seldom used options of the Windows modules', async () => {
    const { run, folder } = await site(WINDOWS);
    writeFiles(folder, { 'templates/odd.j2': '  <% if true %>\n<< 1 + 1 >><# note #>é\n<% endif %>' });
    const tasks = String.raw`
- win_template:
    {src: odd.j2, dest: 'C:\App\odd', trim_blocks: false, lstrip_blocks: true, newline_sequence: '\n', output_encoding: latin1,
     block_start_string: '<%', block_end_string: '%>', variable_start_string: '<<', variable_end_string: '>>',
     comment_start_string: '<#', comment_end_string: '#>'}
- win_copy: {src: tree/a.txt, dest: 'C:\App\a', local_follow: false, decrypt: false}
- win_stat: {path: 'C:\App\a', follow: true, checksum_algorithm: md5}
  register: hashed
- win_stat: {path: 'C:\App\a', get_checksum: false, get_size: false}
  register: bare
- assert: {that: ["hashed.stat.checksum == 'a' | hash('md5')", bare.stat.checksum is undefined, bare.stat.size is undefined]}`;
    const { code, stdout } = await run(tasks);
    expect(code, stdout).toBe(0);
    expect(readFileSync(`${DRIVE}/App/odd`, 'latin1')).toBe('\n2é\n');
  });

  test('the Windows modules', async () => {
    expect((await foreseesAndUndoes(WINDOWS, WINDOWS_MODULES)).left).toEqual({
      'App/app.ini': 'port=2\r\n',
      'App/made/a.txt': 'a',
      'App/new/deep/t.conf': 'host=win\r\nx=C:\\new\r\nend\r\n',
      'App/new/tree/a.txt': 'a',
      'App/new/tree/sub/b.txt': 'b',
      'App/twin/a.txt': 'a',
      'App/twin/sub/b.txt': 'b',
      'Users/me/note.txt': 'text',
    });
  });

  test('the ordinary modules, with drive letters', async () => {
    const { left, fetched, output } = await foreseesAndUndoes(WINDOWS, ORDINARY_MODULES);
    expect(left['App/a/b/t.j2']).toMatch(/^host=win\nend\none\n# BEGIN.*\ntwo\n/);
    expect(fetched).toEqual(['fetched/win/C/App/app.ini']);
    expect(output).toContain(JSON.stringify(String.raw`b False C:\App\a\b\a.txt C:\App\a\b\sub\b.txt`));
  });

  test('the ordinary modules, on a POSIX account with no shell', async () => {
    const tasks = `${ORDINARY_MODULES.replaceAll("'C:", "'/C:").replaceAll('\\', '/')}
- file: {path: /C:/App/app.ini, mode: '0600', owner: daemon}
- assert: {that: ansible_os_family | length > 0 and ansible_user_id == 'root'}`;
    expect((await foreseesAndUndoes({ ansible_connection: 'sftp' }, tasks)).left['App/whole']).toBe('b');
  });

  test('a second run changes nothing, and results name paths as Windows does', async () => {
    const { run } = await site(WINDOWS);
    const tasks = String.raw`
- win_copy: {src: tree/a.txt, dest: 'c:\App\app.ini', backup: true}
- win_copy: {src: 'tree\', dest: 'c:\App\tree'}
- win_template: {src: t.j2, dest: 'C:\App\'}
- win_file: {path: 'C:\App\folder'}
- win_file: {path: 'C:\App\t.j2', state: file}`;
    const { stdout } = await run(tasks, '-v');
    expect(stdout).toMatch(
      /"backup_file": "C:\\\\App\\\\app\.ini\.\d+\.\d{8}-\d{6}\.bak".*"dest": "C:\\\\App\\\\app.ini"/,
    );
    expect((await run(tasks)).stdout).toMatch(/ok=6 +changed=0/);
  });

  test.each([[[]], [['--check']]])('what cannot be done is refused by name (%j)', async (flags) => {
    const { run } = await site(WINDOWS);
    const refusals = [
      [String.raw`copy: {content: x, dest: 'C:\App\x', mode: '0600'}`, 'mode cannot be set on Windows'],
      [
        String.raw`win_lineinfile: {path: 'C:\App\app.ini', line: x, validate: 'check %s'}`,
        'validate cannot be used over SFTP',
      ],
      [String.raw`win_file: {path: '%TEMP%\x', state: directory}`, 'cannot tell what %TEMP% is'],
      [String.raw`win_file: {path: 'C:\', state: absent}`, 'a whole drive'],
      [String.raw`win_file: {path: 'C:App', state: absent}`, 'backslash must follow'],
      [String.raw`win_file: {path: 'C:\App\app.ini', state: directory}`, 'is not a directory'],
      [String.raw`win_copy: {content: x, dest: 'C:\None\x'}`, 'does not exist'],
      [String.raw`get_url: {url: 'http://127.0.0.1:1/', dest: 'C:\App\x'}`, 'cannot run commands'],
    ];
    const before = snapshot(DRIVE);
    const { stdout } = await run(refusals.map(([task]) => `\n- {${task}, ignore_errors: true}`).join(''), ...flags);
    expect(stdout.match(/^fatal.*/gm)).toEqual(refusals.map(([, message]) => expect.stringContaining(message)));
    expect(snapshot(DRIVE)).toEqual(before);
  });
});
