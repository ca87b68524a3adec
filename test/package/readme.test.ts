// The manual's commands and links, and the examples that no other test runs.
import { spawn } from 'node:child_process';
import { cpSync, existsSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { CLI, ROOT, finished, project, tsible } from '../support/cli';
import { pathWithTsible } from '../support/plays';

const README = readFileSync(join(ROOT, 'README.md'), 'utf8');
const blocksOf = (language: string, page = README) =>
  [...page.matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\`$`, 'gm'))].map(([, text]) => text);
const shell = (command: string, cwd: string) =>
  finished(spawn('sh', ['-c', command], { cwd, env: { PATH: pathWithTsible(), HOME: cwd } }));

it.each([
  ['README.md', { 'play.yml': 'yaml' }],
  ['docs/tutorial.md', { 'site.yml': 'yaml', hosts: 'ini' }],
])('the transcripts in %s are what the commands print', async (name, files) => {
  const page = readFileSync(join(ROOT, name), 'utf8');
  const cwd = project();
  for (const [file, language] of Object.entries(files)) writeFileSync(join(cwd, file), blocksOf(language, page)[0]);
  const steps = blocksOf('console', page).flatMap((block) => block.split(/^\$ /m).slice(1));
  expect(steps.length).toBeGreaterThan(0);
  for (const step of steps) {
    const [command, ...shown] = step.split('\n');
    const { code, stdout } = await shell(command, cwd);
    const printed = stdout.replaceAll(cwd, '/srv/site').replace(/ +$/gm, '');
    expect([code, printed.trim()], command).toEqual([0, shown.join('\n').trim()]);
  }
});

it("the README's other commands work in the example project", async () => {
  const cwd = project();
  cpSync(join(ROOT, 'examples/hardening'), cwd, { recursive: true });
  const commands = blocksOf('sh').flatMap((block) => block.replace(/ *#.*/g, '').trim().split('\n'));
  // These are the next test's, this suite's own, and install.test.ts's.
  const ofNpm = ['npm start', 'npm test', 'npm ci && npm pack && npm install --global ./tsible-*.tgz'];
  expect(commands.filter((command) => !command.startsWith('tsible '))).toEqual(ofNpm);
  for (const command of commands.filter((each) => !ofNpm.includes(each))) {
    expect(await shell(command, cwd), command).toMatchObject({ code: 0, stderr: '' });
  }
});

it('what npm start shows is a dry run, the real run and a run that changes nothing', async () => {
  const temporary = project();
  const env = { PATH: process.env.PATH, TMPDIR: temporary };
  const { code, stdout } = await finished(
    spawn(process.execPath, ['scripts/demo/main.mjs', dirname(CLI)], { cwd: ROOT, env }),
  );
  expect([code, stdout.match(/changed=\d+/g)]).toEqual([0, ['changed=5', 'changed=5', 'changed=0']]);
  expect(stdout).toContain('-#MaxAuthTries 6\n+MaxAuthTries 3\n');
  expect(readdirSync(temporary)).toEqual([]);
});

it('the sample inventory reads without a warning', async () => {
  const { stdout, stderr } = await tsible([
    'inventory',
    '-i',
    join(ROOT, 'inventory'),
    '--host',
    'web01.staging.example.org',
  ]);
  expect([JSON.parse(stdout), stderr]).toMatchObject([{ ansible_port: 2222, http_port: 8081 }, '']);
});

it('every link in the manual leads somewhere', () => {
  const pages = ['README.md', 'CONTRIBUTING.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)];
  const anchorsOf = (path: string) =>
    [...readFileSync(path, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = pages
    .filter((page) => page.endsWith('.md'))
    .flatMap((page) => {
      const links = readFileSync(join(ROOT, page), 'utf8').matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g);
      return [...links].flatMap(([link, file, anchor]) => {
        const target = join(ROOT, file ? join(dirname(page), file) : page);
        return existsSync(target) && (!anchor || anchorsOf(target).includes(anchor)) ? [] : [`${page}: ${link}`];
      });
    });
  expect(broken).toEqual([]);
});
