// The command on a pseudo-terminal, which script(1) supplies.
import { spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { CLI, cleanEnvironment, finished } from '../support/cli';
import { needs } from '../support/needs';
import { inventoryOf, playOf, playProject } from '../support/plays';

/** Types each answer, or calls it, once its question has appeared. */
function onTerminal(
  cwd: string,
  flags: string,
  answers: [question: string | RegExp, answer: string | (() => void)][] = [],
  env = {},
) {
  const command = `stty cols 100; '${process.execPath}' '${CLI}' run play.yml -i hosts ${flags}`;
  const child = spawn('script', ['-qec', command, '/dev/null'], {
    cwd,
    env: { ...cleanEnvironment(cwd), TERM: 'xterm', ...env },
  });
  let unanswered = '';
  child.stdout.on('data', (bytes) => {
    unanswered += bytes;
    if (answers.length === 0) return;
    const [question, answer] = answers[0];
    if (!(typeof question === 'string' ? unanswered.includes(question) : question.test(unanswered))) return;
    unanswered = '';
    answers.shift();
    if (typeof answer === 'string') child.stdin.write(`${answer}\r`);
    else answer();
  });
  return finished(child);
}

describe.skipIf(!needs('script'))('on a terminal', () => {
  it('asks at the terminal when the output is piped away', async () => {
    const { cwd, read } = playProject(playOf('- ping:'));
    const { code } = await onTerminal(cwd, '-K >out 2>&1', [['BECOME password:', 'hunter2']]);
    expect([code, /password|hunter2/.test(read('out'))]).toEqual([0, false]);
  });

  it('asks for vars_prompt and pause, and does not echo a private answer', async () => {
    const tasks =
      '- {pause: {prompt: Ready}, register: p}\n- copy: content="{{ colour }} {{ word }} {{ p.user_input }}" dest=f';
    const prompts =
      'vars_prompt: [{name: colour, prompt: Colour, private: false, default: red}, {name: word, prompt: Word}]';
    const { cwd, read } = playProject(playOf(tasks, prompts));
    const { stdout } = await onTerminal(cwd, '', [
      ['Colour [red]: ', ''],
      ['Word: ', 'hunter2'],
      ['Ready', 'go'],
    ]);
    expect(read('f')).toBe('red hunter2 go');
    expect(stdout).not.toContain('hunter2');
  });

  it('--step skips, runs, and goes on without asking', async () => {
    const { cwd, read } = playProject(playOf([1, 2, 3, 4].map((n) => `- shell: echo ${n} >> log`).join('\n')));
    await onTerminal(
      cwd,
      '--step',
      ['n', 'y', 'c'].map((answer) => ['(c)ontinue: ', answer]),
    );
    expect(read('log')).toBe('2\n3\n4\n');
  });

  it('names the slowest host on the live line, with its last output, unless no_log hides that', async () => {
    const wait = (file: string) => `until [ -e ${file} ]; do sleep 0.05; done`;
    const tasks = `
- name: Work
  shell: test {{ inventory_hostname }} = quick || { printf 'old\\n10%%\\r\\033[2J50%%'; ${wait('go')}; }
- name: Hidden
  shell: echo hunter2; ${wait('end')}
  no_log: true`;
    const { cwd } = playProject(playOf(tasks), { hosts: inventoryOf('quick\nslow') });
    const { code, stdout } = await onTerminal(cwd, '', [
      [/1 running, 0 failed \| Work \| slow \d+s: \\x1b\[2J50%/, () => writeFileSync(`${cwd}/go`, '')],
      [/Hidden \| quick [1-9]/, () => writeFileSync(`${cwd}/end`, '')],
    ]);
    expect(code).toBe(0);
    expect(stdout).not.toMatch(/hunter2|\[slow\] old/);
  });

  it('shows a failed command as lines and marks the ends of changed lines, but not in a pipe or the log', async () => {
    const tasks = `
- copy: { dest: f, content: "same \\nport\\nuser \\t\\n" }
- command: sh -c 'echo one; echo two; printf "\\033[2Jbad" >&2; exit 3'`;
    const files = { f: 'same \nport\r\nuser\n' };
    const { cwd, read } = playProject(playOf(tasks), files);
    const { stdout } = await onTerminal(cwd, '--diff', [], { NO_COLOR: '1', ANSIBLE_LOG_PATH: 'log' });
    const shown = stdout.replaceAll('\r\n', '\n');
    expect(shown).toContain('\n same \n-port␍\n-user\n+port\n+user·→\n');
    expect(shown).toContain(
      [
        'fatal: [h1]: FAILED!',
        '  msg: non-zero return code',
        `  cmd: sh -c 'echo one; echo two; printf "\\033[2Jbad" >&2; exit 3'`,
        '  rc: 3',
        '  stdout:\n    one\n    two',
        '  stderr: \\x1b[2Jbad\n',
      ].join('\n'),
    );
    const piped = await playProject(playOf(tasks), files).run(['--diff']);
    for (const text of [piped.stdout, read('log')]) {
      expect(text).toContain('-port\r\n-user\n+port\n+user \t\n');
      expect(text).toContain('FAILED! => {"changed": true, "cmd": ["sh"');
    }
  });

  it('shows a live line and the changed words, and no colour under NO_COLOR', async () => {
    const tasks = '- {name: Wait, command: sleep 1}\n- lineinfile: path=f regexp=^Port line="Port 22 tcp"';
    const coloured = await onTerminal(playProject(playOf(tasks), { f: 'Port 21 tcp\n' }).cwd, '--diff');
    expect(coloured.stdout).toContain('0/1 done, 1 running, 0 failed | Wait');
    expect(coloured.stdout).toMatch(/;7m22\x1b/);
    const plain = await onTerminal(playProject(playOf(tasks), { f: 'Port 21 tcp\n' }).cwd, '--diff', [], {
      NO_COLOR: '1',
    });
    expect(plain.stdout).toContain('+Port 22 tcp');
    expect(plain.stdout).not.toMatch(/\x1b\[[\d;]*m/);
  });
});
