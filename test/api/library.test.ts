import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { connect, defineModule, editBlock, editLine, replaceText, runPlaybook, TsibleError } from '../../src/index';
import type { PlainEvent } from '../../src/report/plain-events';
import { project } from '../support/cli';
import { testSshd } from '../support/hosts';
import { needs } from '../support/needs';
import { playOf, playProject } from '../support/plays';

const double = defineModule({
  name: 'double',
  summary: 'Doubles a number',
  effects: 'none',
  options: { n: { type: 'int', required: true, summary: 'The number' } },
  run({ n }) {
    if (n < 0) throw new Error('too small');
    return { twice: n * 2 };
  },
});

function playbook(tasks: string) {
  const { cwd, read } = playProject(playOf(tasks));
  return {
    cwd,
    read,
    run: (options = {}) => runPlaybook(join(cwd, 'play.yml'), { inventory: join(cwd, 'hosts'), ...options }),
  };
}

async function open(...args: Parameters<typeof connect>) {
  const connection = await connect(...args);
  onTestFinished(() => connection.close());
  return connection;
}

describe('runPlaybook', () => {
  it("runs the caller's modules, takes variables as data, and tells its events", async () => {
    const { run, read } = playbook('- {double: n=21, register: r}\n- copy: content={{ r.twice }}{{ text }} dest=f');
    const types: string[] = [];
    const recap = await run({
      modules: [double],
      extraVars: { text: '{{ x }}' },
      onEvent: ({ type }) => types.push(type),
    });
    expect([recap.exitCode, recap.stats.h1.changed, read('f')]).toEqual([0, 1, '42{{ x }}']);
    expect(types).toEqual(['play-start', 'task-start', 'host-result', 'task-start', 'host-result', 'recap']);
  });

  it.each([
    ['lines', 'seq 60000', 50_000, 348_893],
    ['characters', 'printf %09000000d 0', 976, 9_000_000],
  ])('streams a command up to the limit on %s, and keeps its result whole', async (_limit, command, lines, length) => {
    const events: PlainEvent[] = [];
    await playbook(`- command: ${command}`).run({ stream: true, onEvent: (event) => events.push(event) });
    const ofType = (wanted: string) => events.filter(({ type }) => type === wanted);
    expect(ofType('output').length).toBe(lines);
    expect(ofType('output')[0]).toMatchObject({ host: 'h1', stream: 'stdout', task: { action: 'command' } });
    expect(ofType('warning')).toMatchObject([{ message: expect.stringContaining('too much to stream') }]);
    expect(ofType('host-result')[0]).toHaveProperty('result.stdout.length', length);
  });

  it('gives a failed host in the recap, and throws a fault of structure with its place', async () => {
    expect(await playbook('- fail:').run()).toMatchObject({ exitCode: 2, stats: { h1: { failed: 1 } } });
    const error = await playbook('- no_such_thing:')
      .run()
      .catch((thrown) => thrown);
    expect([error instanceof TsibleError, error.exitCode, error.place.line]).toEqual([true, 4, 4]);
  });

  it('stops when its signal aborts', async () => {
    const { cwd, run } = playbook('- command: sleep 600\n- copy: content=x dest=later');
    const stop = new AbortController();
    const onEvent = ({ type }) => type === 'task-start' && setTimeout(() => stop.abort(), 200);
    expect((await run({ signal: stop.signal, onEvent })).exitCode).toBe(99);
    expect(existsSync(join(cwd, 'later'))).toBe(false);
  });

  it("finishes the run before it throws a listener's error", async () => {
    const { run, read } = playbook('- ping:\n- copy: content=x dest=f');
    await expect(run({ onEvent: () => JSON.parse('{') })).rejects.toThrow(SyntaxError);
    expect(read('f')).toBe('x');
  });
});

describe('connect', () => {
  it('checks arguments, gives failures as results, and goes on after them', async () => {
    const host = await open('localhost');
    expect(await host.call('stat', { pth: 'x' })).toMatchObject({ failed: true, msg: expect.stringContaining('pth') });
    expect(await host.call(double, { n: -1 })).toMatchObject({ failed: true, msg: 'too small' });
    expect(await host.call(double, { n: 2 })).toEqual({ changed: false, failed: false, twice: 4 });
    await expect(host.call('no_such_thing')).rejects.toThrow("couldn't resolve");
    await host.close();
    await expect(host.call('ping')).rejects.toThrow('closed');
  });

  it('in a dry run, lets each call see the ones before it', async () => {
    const path = join(project(), 'f');
    const host = await open('localhost', { check: true, diff: true });
    const calls = [
      host.call('copy', { dest: path, content: 'a\n' }),
      host.call('lineinfile', { path, line: '{{ b }}' }),
    ];
    expect((await Promise.all(calls))[1].diff).toContain(' a\n+{{ b }}\n');
    expect(existsSync(path)).toBe(false);
  });

  it.skipIf(!needs('sshd'))('logs in once for every call, and throws when it cannot', async () => {
    const sshd = await testSshd();
    const path = join(project(), 'f');
    const destination = `${sshd.user}@127.0.0.1:${sshd.port}`;
    const vars = { ansible_ssh_common_args: sshd.vars.ansible_ssh_common_args };
    await expect(connect(destination, { vars })).rejects.toThrow('Permission denied');
    const host = await open(destination, { vars, privateKey: sshd.key });
    await host.call('copy', { dest: path, content: 'a' });
    expect((await host.call('stat', { path })).stat?.size).toBe(1);
    expect([readFileSync(path, 'utf8'), sshd.logins()]).toEqual(['a', 1]);
  });
});

it('edits strings as the modules edit files', () => {
  expect(editLine('a=1\n', { regexp: '^a=', line: 'a=2' })).toEqual({
    text: 'a=2\n',
    changed: true,
    message: 'line replaced',
  });
  expect(editBlock('', { block: 'x', marker: '#{mark}' }).text).toBe('#BEGIN\nx\n#END\n');
  expect(replaceText('ab\n', { regexp: '(?P<x>a)', replace: '\\g<x>\\1' }).text).toBe('aab\n');
  expect(replaceText('ab\n', { regexp: 'z' }).changed).toBe(false);
});
