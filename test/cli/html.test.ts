import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Browser, chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { project, tsible } from '../support/cli';
import { needs } from '../support/needs';

const VERSION_1 = readFileSync(join(import.meta.dirname, 'version-1.report.json'), 'utf8');
const MARKUP = '</script><!-- <img src=x.png><b>bold</b>';
const QUIET = ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'];

const SITE = {
  hosts: 'web[1:3] ansible_connection=local\n',
  'text.txt': `${MARKUP}\x1b[31m\u202e`,
  'site.yml': `- hosts: all
  gather_facts: false
  serial: 2
  tasks:
    - { name: Write, copy: { content: "port 80\\n", dest: "{{ inventory_hostname }}.conf" } }
    - { name: Secret, copy: { content: sesame, dest: "{{ inventory_hostname }}.key" }, no_log: true }
    - { block: [{ name: Try, fail: }], rescue: [{ name: Wait, command: sleep 0.2 }] }
    - { name: Break, shell: cat text.txt; exit 3, when: inventory_hostname == 'web3' }
`,
};

it('refuses a damaged report, and does not write over the report', async () => {
  const cwd = project({ 'run.json': VERSION_1, 'bad.json': VERSION_1.replace('"place"', '"plaice"') });
  const damaged = await tsible(['report', 'html', 'bad.json'], { cwd });
  expect(damaged).toMatchObject({ code: 1, stderr: expect.stringContaining('bad.json is damaged') });
  expect(existsSync(join(cwd, 'bad.html'))).toBe(false);
  expect((await tsible(['report', 'html', 'run.json', '--html', './run.json'], { cwd })).code).toBe(1);
  expect(readFileSync(join(cwd, 'run.json'), 'utf8')).toBe(VERSION_1);
});

describe.skipIf(!needs('chromium'))('the page, in Chromium', { timeout: 120_000 }, () => {
  let browser: Browser;
  beforeAll(async () => {
    const executablePath = execFileSync('sh', ['-c', 'command -v chromium']).toString().trim();
    browser = await chromium.launch({ executablePath, args: QUIET });
  }, 120_000);
  afterAll(() => browser?.close());

  /** Every page must also fetch nothing and report no error. */
  async function open(cwd: string) {
    const page = await browser.newPage();
    const url = pathToFileURL(join(cwd, 'run.html')).href;
    const troubles: string[] = [];
    page.on('request', (request) => request.url() !== url && troubles.push(request.url()));
    page.on('pageerror', (error) => troubles.push(error.message));
    page.on('console', (message) => troubles.push(message.text()));
    onTestFinished(async () => {
      await page.close();
      expect(troubles).toEqual([]);
    });
    await page.goto(url);
    const textOf = (title: string) => page.locator(`section[aria-label="${title}"]`).innerText();
    return { page, textOf };
  }

  async function openReport(report: object) {
    const cwd = project({ 'run.json': JSON.stringify(report) });
    expect(await tsible(['report', 'html', 'run.json'], { cwd })).toMatchObject({ code: 0, stderr: '' });
    return open(cwd);
  }

  it('shows a real run: failures first, equal diffs once, text as text, and no secret', async () => {
    const cwd = project(SITE);
    expect((await tsible(['run', 'site.yml', '-i', 'hosts', '--diff', '--html', 'run.html'], { cwd })).code).toBe(2);
    expect(statSync(join(cwd, 'run.html')).mode & 0o777).toBe(0o600);
    expect(readFileSync(join(cwd, 'run.html'), 'utf8')).not.toContain('sesame');

    const { page, textOf } = await open(cwd);
    expect(await page.title()).toBe('Run on 3 hosts: 1 failed, 3 changed');
    expect((await page.locator('h2').allInnerTexts()).slice(0, 2)).toEqual(['What failed', 'What changed']);
    expect(await textOf('What failed')).toContain(`stdout: ${MARKUP}\\x1b[31m\\u202e`);
    expect(await textOf('What failed')).not.toContain('Try');
    expect(await page.locator('img, b').count()).toBe(0);
    expect((await textOf('What changed')).match(/Write\s+3 hosts: web\[1:3\]|\+port 80/g)).toHaveLength(2);
    expect(await page.locator('.moment', { hasText: 'Wait' }).locator('i').count()).toBe(2);

    const background = () => page.evaluate('getComputedStyle(document.body).backgroundColor');
    expect(await background()).toBe('rgb(255, 255, 255)');
    await page.emulateMedia({ colorScheme: 'dark' });
    expect(await background()).toBe('rgb(13, 17, 23)');

    await page.keyboard.press('/');
    await page.keyboard.type('PORT 80');
    expect(await page.getByRole('status').innerText()).toBe('3 results of 1 task');
    await page.keyboard.press('Tab');
    await page.keyboard.type('web2');
    expect(await page.getByRole('status').innerText()).toBe('1 result of 1 task');
    for (const key of ['Tab', 'Tab', 'Space']) await page.keyboard.press(key);
    expect(await page.getByRole('status').innerText()).toBe('0 results of 0 tasks');
  });

  it("opens a report of the first release, with its items' diffs", async () => {
    const { textOf } = await openReport(JSON.parse(VERSION_1));
    expect(await textOf('What changed')).toMatch(/2 hosts: h\[1:2\][^]*<host>\.conf[^]*\+a/);
    expect(await textOf('Timeline')).toContain('no start times');
  });

  it("shows a rehearsal's files, errors and doubts", async () => {
    const report = JSON.parse(VERSION_1);
    const [task] = report.plays[0].tasks;
    Object.assign(task.results[0], { status: 'skipped', unknown: true });
    const files = [
      { path: '/etc/key', change: 'added', type: 'file', details: ['mode 0600'], withheld: 'private' },
      { path: '/etc/motd', change: 'changed', type: 'file', details: [], diff: '-old\n+new\n' },
      { path: '/var/log/x', change: 'changed', type: 'file', details: [], folded: 'logs' },
    ];
    const { page, textOf } = await openReport({
      ...report,
      check: true,
      uncertain: [{ task, reason: 'it reboots', cause: 'not-rehearsed', hosts: ['h1'] }],
      rehearsal: [
        { hosts: ['h1'], files },
        { hosts: ['h2'], files },
        { hosts: ['h3'], files: [], error: 'gone' },
      ],
    });
    expect(await page.title()).toMatch(/^Rehearsal/);
    const listed = await textOf('Files that would change');
    expect(listed).toMatch(/\/etc\/key\s+2 hosts: h\[1:2\]\s+file, mode 0600, no diff: private[^]*\+new\s+1 more file/);
    expect(listed).not.toContain('/var/log/x');
    expect(await textOf('Errors')).toMatch(/h3 could not be read\s+gone/);
    expect(await textOf('What may pass or fail')).toContain('1 host: h1');
    expect(await textOf('What is uncertain')).toContain('not rehearsed: it reboots');
  });

  it('draws only what is in view of 1,000 hosts by 200 tasks, and reaches the last cell by keyboard', async () => {
    const tasks = Array.from({ length: 200 }, (_, task) => ({
      name: `Task ${task}`,
      place: { file: 'site.yml', line: task + 1, column: 1 },
      results: Array.from({ length: 1000 }, (_, host) => ({
        host: `web${host}`,
        status: task % 10 === 0 ? 'changed' : 'ok',
        diff: task % 10 === 0 ? `+id ${task} of ${host};\n` : undefined,
        result: {},
        seconds: 0.1,
      })),
    }));
    const { page } = await openReport({ ...JSON.parse(VERSION_1), stats: {}, plays: [{ name: 'all', tasks }] });
    await page.getByRole('grid').press('Control+End');
    expect(await page.locator('#details h3').innerText()).toContain('Task 199 on web999');
    expect(await page.locator('[aria-selected=true]').getAttribute('id')).toBe('cell-199-999');
    await page.keyboard.press('PageUp');
    await page.keyboard.press('ArrowLeft');
    expect(await page.locator('#details h3').innerText()).toContain('Task 183 on web998');
    expect(await page.locator('*').count()).toBeLessThan(3000);
    await page.getByLabel('Search').fill('id 190 of 777;');
    expect(await page.locator('#details h3').innerText()).toContain('Task 190 on web777');
  });
});
