// The command on a pseudo-terminal, which script(1) supplies.
import { spawn } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { CLI, cleanEnvironment, finished } from '../support/cli';
import { needs } from '../support/needs';
import { playOf, playProject } from '../support/plays';

/** Types each answer once its question has appeared. */
function onTerminal(cwd: string, flags: string, answers: [question: string, answer: string][] = [], env = {}) {
  const command = `stty cols 100; '${process.execPath}' '${CLI}' run play.yml -i hosts ${flags}`;
  const child = spawn('script', ['-qec', command, '/dev/null'], {
    cwd,
    env: { ...cleanEnvironment(cwd), TERM: 'xterm', ...env },
  });
  let unanswered = '';
  child.stdout.on('data', (bytes) => {
    unanswered += bytes;
    if (answers.length === 0 || !unanswered.includes(answers[0][0])) return;
    unanswered = '';
    child.stdin.write(`${answers.shift()![1]}\r`);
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
