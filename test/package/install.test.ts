// The package as users get it.
import { spawn } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { ROOT, finished, project } from '../support/cli';
import { needs } from '../support/needs';
import { runtimePackages, startRegistry } from './registry';

const LONG = 600_000;
const EDIT = "npx --no-install tsible lineinfile --path f --line 'it works' --create";

async function shell(script: string, cwd: string) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^npm_(?!config_(registry|cache|userconfig))/.test(name),
  );
  const quiet = { npm_config_audit: 'false', npm_config_fund: 'false', npm_config_prefer_offline: 'true' };
  // A compiler that always fails shows that none is needed.
  // With Node's headers named, an optional native build fetches none.
  const headers = { npm_config_nodedir: dirname(dirname(process.execPath)) };
  const env = { ...Object.fromEntries(inherited), ...quiet, ...headers, CC: 'false', CXX: 'false', ROOT };
  const { code, stdout, stderr } = await finished(spawn('sh', ['-ec', script], { cwd, env }));
  expect(code, stdout + stderr).toBe(0);
  return stdout;
}

describe('the tarball', () => {
  let folder: string;
  let tarball: string;
  let registry;
  let install: string;
  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'tsible-pack-'));
    // Packing runs `prepare`, which must not rebuild what other tests are using.
    const copy = 'cp -R "$ROOT/dist" "$ROOT/docs" "$ROOT/package.json" .; npm pkg delete scripts.prepare';
    tarball = join(folder, (await shell(`${copy}; npm pack --silent`, folder)).trim());
    registry = await startRegistry();
    install = `npm install --silent --registry ${registry.url} --noproxy 127.0.0.1 --cache ${folder}/cache`;
  });
  afterAll(() => {
    registry.stop();
    rmSync(folder, { recursive: true });
  });

  it.each(['', '--ignore-scripts'])('installs and edits a file, with the flags %j', async (flags) => {
    const cwd = project({ 'package.json': '{}' });
    await shell(`${install} ${flags} ${tarball}; ${EDIT}`, cwd);
    expect(readFileSync(join(cwd, 'f'), 'utf8')).toBe('it works\n');
  });

  it('lists every package that it bundles as a dependency, so that an audit sees it', () => {
    const bundled = readFileSync(join(ROOT, 'dist/LICENSES.txt'), 'utf8').match(/^[@\w./-]+ \d+\.\d+\.\d+$/gm);
    const listed = runtimePackages().map(({ manifest }) => `${manifest.name} ${manifest.version}`);
    expect(bundled).toContainEqual(expect.stringMatching(/^ssh2 /));
    expect(listed).toEqual(expect.arrayContaining(bundled));
  });

  it('installs globally', async () => {
    const cwd = project();
    const printed = await shell(`${install} --global --prefix . ${tarball}; bin/tsible --version`, cwd);
    expect(printed).toMatch(/^tsible \d/);
  });

  it('gives ESM and CommonJS one library, with types, that prints nothing itself', async () => {
    const example = readFileSync(join(ROOT, 'examples/library/report.mts'), 'utf8');
    const cwd = project({
      'package.json': '{}',
      'example.mts': example,
      'site.yml': '- {hosts: localhost, gather_facts: false, tasks: [{debug: }, {count_lines: {path: site.yml}}]}\n',
      'wrong.cts': `import { connect } from 'tsible';
        void connect('localhost').then((host) => {
          // @ts-expect-error The path is required.
          void host.call('lineinfile', { line: 'x' });
          // @ts-expect-error There is no such state.
          void host.call('lineinfile', { path: 'x', state: 'gone' });
          // @ts-expect-error A size is a number.
          return host.call('stat', { path: 'x' }).then(({ stat }): string | undefined => stat?.size);
        });`,
      'author.mts': `import { type Change, type Host, defineModule } from 'tsible';
        const remove = (host: Host, path: string) => host.apply([{ kind: 'remove', path } satisfies Change]);
        defineModule({
          name: 'clear', summary: '', effects: 'files', supportsCheckMode: false, plainArguments: true,
          options: { paths: { type: 'dict', summary: '', required: true } },
          run: async ({ paths }, { host }) => ({ changed: (await remove(host, String(paths.old))).length > 0 }),
        });`,
      'same.cjs': "import('tsible').then(({ connect }) => console.log(connect === require('tsible').connect));",
    });
    const compile =
      '"$ROOT/node_modules/.bin/tsc" --strict --module nodenext --target es2022 example.mts author.mts wrong.cts';
    const types = 'ln -s "$ROOT/node_modules/@types" node_modules/@types';
    const printed = await shell(`${install} ${tarball}; ${types}; ${compile}; node example.mjs; node same.cjs`, cwd);
    expect(printed).toBe('debug: ok\ncount_lines: ok\nexit code 0\nline added, 1 line\nPort 22\n\ntrue\n');
  });
});

// This one fetches the build tools and takes a minute, so it runs only when asked for.
if (process.env.TSIBLE_TEST_REGISTRY) {
  it.skipIf(!needs('git'))(
    'installs from a git URL',
    async () => {
      const cwd = project({ 'package.json': '{}' });
      await shell(`npm install "git+file://$ROOT"; ${EDIT}`, cwd);
      expect(readFileSync(join(cwd, 'f'), 'utf8')).toBe('it works\n');
    },
    LONG,
  );
}
