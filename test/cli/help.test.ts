import { execFileSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { COMMANDS } from '../../src/cli/commands';
import { nativeModules } from '../../src/modules/registry';
import { cleanEnvironment, project, tsible } from '../support/cli';
import { needs } from '../support/needs';
import { pathWithTsible, playOf } from '../support/plays';

it.each([...COMMANDS.keys()])('%s --help has examples', async (name) => {
  expect((await tsible([name, '--help'])).stdout).toMatch(/Examples:\n.*tsible /);
});

it('doc lists every native module, and describes any kind by any name', async () => {
  const { stdout } = await tsible(['doc']);
  for (const { name } of nativeModules()) expect(stdout).toContain(`\n  ${name} `);
  expect((await tsible(['doc', 'ansible.builtin.lineinfile'])).stdout).toContain(
    'path (path; required; also named dest',
  );
  const kinds = (await tsible(['doc', 'file'])).stdout.match(/^ansible.*/gm);
  expect(kinds).toEqual(['module', 'test', 'lookup'].map((kind) => `ansible.builtin.file (${kind})`));
  expect(await tsible(['doc', 'to_jsn'])).toMatchObject({ code: 1, stderr: expect.stringContaining("'to_json'") });
});

it('doc does not show the option that gathers other keys as one to write', async () => {
  const entries = JSON.parse((await tsible(['doc', '-t', 'module', '--json'])).stdout);
  const gathering = nativeModules().filter((module) => module.rest);
  expect(gathering.map(({ name }) => name)).toEqual(expect.arrayContaining(['add_host', 'set_fact']));
  for (const { name, rest } of gathering) {
    const { options } = entries.find((entry) => entry.name === name);
    expect(options).toContainEqual(expect.objectContaining({ name: 'any other key', traits: ['any type'] }));
    expect(options.map((option) => option.name)).not.toContain(rest);
  }
});

it('doc suggests no operator for an unknown name, and always points to the bridge', async () => {
  expect((await tsible(['doc', 'gtk'])).stderr).toMatch(/hint: For a module that runs through the bridge/);
  expect((await tsible(['doc', 'ansible.builtin.cpoy'])).stderr).toMatch(/Did you mean 'copy'\? For a module/);
});

const DRIVERS = {
  bash: 'source ./script; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _tsible; echo "${COMPREPLY[@]}"',
  zsh: `compdef() { :; }; _files() { :; }; compadd() { echo \${(M)found:#\${words[CURRENT]}*}; }
    source ./script; words=("$@"); CURRENT=$#; _tsible`,
};

describe.each(['bash', 'zsh'] as const)('completion in %s', (shell) => {
  it.skipIf(!needs(shell))('offers commands, flags and values', async () => {
    const cwd = project({ script: (await tsible(['completion', shell])).stdout });
    const offered = (line: string) =>
      execFileSync(shell, ['-c', DRIVERS[shell], shell, ...line.split(' ')], { cwd })
        .toString()
        .trim();
    expect(offered('tsible und')).toBe('undo');
    expect(offered('tsible run site.yml --che')).toBe('--check --check-isolated');
    expect(offered('tsible run --output c')).toBe('compact');
    expect(offered('tsible vault enc')).toBe('encrypt encrypt_string');
    expect(offered('tsible web -m blocki')).toBe('blockinfile');
    expect(offered('tsible blockinfile --marker-')).toBe('--marker-begin --marker-end');
    expect(offered('tsible run si')).toBe('');
  });

  it.skipIf(!needs(shell))("offers the project's hosts and tags, but none that the shell would expand", async () => {
    const cwd = project({
      script: (await tsible(['completion', shell])).stdout,
      hosts: '[web]\nweb1\nweb2\n[db]\ndb1\n',
      'site.yml': playOf('- { ping: , tags: [config, cache, "c$(echo x)"] }'),
    });
    const env = { ...cleanEnvironment(cwd), PATH: pathWithTsible() };
    const offered = (line: string) =>
      execFileSync(shell, ['-c', DRIVERS[shell], shell, ...line.split(' ')], { cwd, env, encoding: 'utf8' }).trim();
    expect(offered('tsible run site.yml -i hosts --limit db1,w')).toBe('db1,web db1,web1 db1,web2');
    expect(offered('tsible all -i hosts -l d')).toBe('db db1');
    expect(offered('tsible run -i hosts site.yml -t c')).toBe('cache config');
    expect(offered('tsible run missing.yml --skip-tags c')).toBe('');
  });
});
