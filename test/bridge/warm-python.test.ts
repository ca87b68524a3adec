// Python modules that are forked from one interpreter must still each have a clean process.
import { existsSync } from 'node:fs';
import { describe, expect, it, vi } from 'vitest';
import { testRelay, testSshd } from '../support/hosts';
import { needs } from '../support/needs';
import { LOCAL, play } from './play';

/** A module that runs `code`, and answers with what that leaves in `said`. */
const files = {
  'library/do.py': `import os, sys
from ansible.module_utils import basic
module = basic.AnsibleModule(dict(code=dict()))
said = None
exec(module.params['code'])
module.exit_json(said=said, pid=os.getpid(), parent=os.getppid())`,
};
const doing = (code: string, keywords = '') => `\n- { do: { code: ${JSON.stringify(code)} }, ${keywords} }`;
const distinct = (values: unknown[]) => new Set(values).size;

describe.skipIf(!needs('ansible-playbook', 'sshd'))('a warm Python', () => {
  it('forks a process for each call, which keeps nothing of the one before and ends with the run', async () => {
    const soil =
      'basic.mark = 1; os.environ["MARK"] = "1"; os.chdir("/"); os.umask(0o77); open(module.tmpdir + "f", "w")';
    const look =
      'said = [hasattr(basic, "mark"), "MARK" in os.environ, os.getcwd(), os.umask(0), os.listdir(module.tmpdir)]';
    const chance = 'import random; said = random.random()';
    const { results, leftBehind } = await play([look, soil, look, chance, chance].map((code) => doing(code)).join(''), {
      files,
    });
    expect(results[2].said).toEqual(results[0].said);
    expect(results[3].said).not.toBe(results[4].said);
    expect([distinct(results.map(({ pid }) => pid)), distinct(results.map(({ parent }) => parent))]).toEqual([5, 1]);
    expect(leftBehind()).toEqual([]);
    await vi.waitUntil(() => !existsSync(`/proc/${results[0].parent}`), 10_000);
  });

  it('ends a module as a Python of its own would', async () => {
    const tasks = [
      'kept = open("unclosed", "w"); kept.write("flushed")',
      'import atexit; atexit.register(lambda: open("at-exit", "w").write("ran"))',
      'import threading; threading.Timer(0.1, lambda: open("thread", "w").write("ran")).start()',
      'sys.stderr.write("words"); sys.exit(3)',
      'os.kill(os.getpid(), 9)',
      'raise ValueError("broken")',
      'said = [sys.stdin.read(), sorted(os.listdir("/proc/self/fd"))[:4], len(sys.argv)]',
    ].map((code) => doing(code));
    const [warm, cold] = await Promise.all(
      ['on', 'off'].map(async (TSIBLE_SHORTCUTS) => {
        const { results, read, leftBehind } = await play(tasks.join(''), { files, env: { TSIBLE_SHORTCUTS } });
        const lastWords = (text = '') => text.trim().split('\n').at(-1)!.replace('Killed', '');
        const endings = results.map(({ rc, said, module_stderr }) => [rc, said, lastWords(module_stderr)]);
        return { endings, written: ['unclosed', 'at-exit', 'thread'].map(read), left: leftBehind() };
      }),
    );
    expect(warm).toEqual(cold);
    expect(warm).toMatchObject({ written: ['flushed', 'ran', 'ran'], left: [] });
    expect(warm!.endings.map(([rc]) => rc)).toEqual([undefined, undefined, undefined, 3, 137, 1, undefined]);
  });

  it("follows the task's environment, and what earlier tasks have installed", async () => {
    const withSite = 'environment: { PYTHONPATH: "{{ playbook_dir }}/site" }';
    const look = 'said = getattr(sys.modules.get("sitecustomize"), "mark", None)';
    const install = (mark: string) => `\n- shell: mkdir -p site; echo "mark = '${mark}'" >site/sitecustomize.py`;
    const tasks = [
      doing(look, withSite),
      install('first'),
      doing(look, withSite),
      install('the second'),
      doing(look, withSite),
      doing(look),
    ];
    const { results } = await play(tasks.join(''), { files });
    expect(results.filter(({ pid }) => pid).map(({ said }) => said)).toEqual([null, 'first', 'the second', null]);
  });

  it('is replaced when it has died, and with the helper', async () => {
    const tasks = `${doing('', 'register: first')}
- command: kill -9 {{ first.parent }}${doing('')}
- copy: { dest: "{{ playbook_dir }}/.profile", content: "" }${doing('')}`;
    const parents = (await play(tasks, { files })).results.flatMap(({ parent }) => parent ?? []);
    expect([parents.length, distinct(parents)]).toEqual([3, 3]);
  });

  it('stops a module whose time is up, and goes on with the next', async () => {
    const tasks =
      doing('') +
      doing('open("pid", "w").write(str(os.getpid())); import time; time.sleep(600)', 'timeout: 3') +
      doing('');
    const { results, read, leftBehind } = await play(tasks, { files });
    expect(results.map(({ failed }) => failed)).toEqual([false, true, false]);
    expect([existsSync(`/proc/${read('pid')}`), leftBehind()]).toEqual([false, []]);
  });

  it('is not used through a wrapper, or without the helper', async () => {
    const wrapper =
      '\n- copy: { dest: wrapper, mode: "0755", content: "#!/bin/sh\\necho >>starts; exec /usr/bin/python3 \\"$@\\"" }';
    const wrapped = doing('', 'vars: { ansible_python_interpreter: "{{ playbook_dir }}/wrapper" }');
    const { results, read } = await play(wrapper + wrapped.repeat(2), { files });
    // The helper starts through it too.
    expect([distinct(results.slice(1).map(({ parent }) => parent)), read('starts')]).toEqual([2, '\n\n\n']);
    const plain = await play(doing('').repeat(2), { files, hostVars: { ...LOCAL, tsible_helper: false } });
    expect(distinct(plain.results.map(({ parent }) => parent))).toBe(2);
  });

  it('is sent each file once, whichever module needs it', async () => {
    const relay = await testRelay(await testSshd());
    const both = { ...files, 'library/other.py': `${files['library/do.py']}\n` };
    const bytesFor = async (tasks: string) => {
      const before = relay.counts.bytesSent;
      const { results } = await play(tasks, { files: both, hostVars: relay.vars });
      expect(results.every(({ pid }) => pid)).toBe(true);
      return relay.counts.bytesSent - before;
    };
    const [one, five] = [
      await bytesFor(doing('')),
      await bytesFor(`${doing('')}\n- other: code=""`.repeat(2) + doing('')),
    ];
    expect(one).toBeGreaterThan(50_000);
    expect(five - one).toBeLessThan(8000);
  });
});
