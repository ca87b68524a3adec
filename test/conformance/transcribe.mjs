// Runs a case's steps, with tsible or with Ansible, and gives the transcript.
import { execFileSync, spawn } from 'node:child_process';
import { chmodSync, mkdirSync, mkdtempSync, realpathSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { takeErrorCodes } from './error-codes.mjs';
import { changeLines, snapshot } from './file-changes.mjs';
import { outputLines } from './output-lines.mjs';

const ANSIBLE_PROGRAMS = {
  run: 'ansible-playbook',
  predict: 'ansible-playbook',
  adhoc: 'ansible',
  inventory: 'ansible-inventory',
  vault: 'ansible-vault',
};

const quote = (word) => `'${word.replaceAll("'", "'\\''")}'`;
const reportFile = (base) => join(base, 'report.json');

/**
 * Without `cli`, the path of a built tsible, the case runs with Ansible. `vars` say how to reach the hosts.
 * `codes` gets the error code of each failure that tsible reports.
 */
export async function transcribe(
  { files, steps, version },
  { cli, vars = { ansible_connection: 'local' }, env = {}, codes = [] } = {},
) {
  process.umask(0o022);
  const base = realpathSync(mkdtempSync(join(tmpdir(), 'case-')));
  try {
    const folder = layOut(base, files, vars);
    const setting = { base, folder, cli, env: { TSIBLE_ANSIBLE_VERSION: version, ...env } };
    const lines = [];
    for (const step of steps) {
      lines.push(`$ ${step}`, ...(await runStep(step, setting)));
      codes.push(...takeErrorCodes(reportFile(base)));
    }
    const steady = (line) =>
      line.replaceAll(folder, '$CASE').replace(/\.\d+\.\d{4}-\d\d-\d\d@\d\d:\d\d:\d\d~/g, '.BACKUP~');
    return lines.map((line) => `${steady(line)}\n`).join('');
  } finally {
    execFileSync('chmod', ['-R', 'u+rwX', base]);
    rmSync(base, { recursive: true, force: true });
  }
}

function layOut(base, files, vars) {
  const folder = join(base, 'case');
  chmodSync(base, 0o755);
  for (const path of [join(folder, 'target'), join(base, 'home')]) mkdirSync(path, { recursive: true });
  for (const [name, content] of new Map([['hosts', 'h1\n'], ...files])) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  const all = { ...vars, ansible_python_interpreter: '/usr/bin/python3', target: join(folder, 'target') };
  const assignments = Object.entries(all).map(([name, value]) => `${name}=${value}\n`);
  writeFileSync(join(base, 'connection'), `[all:vars]\n${assignments.join('')}`);
  return folder;
}

async function runStep(step, { base, folder, cli, env }) {
  const [, verb, args] = /^(\S+) *(.*)$/.exec(step);
  // Ansible has no forecast to give, so it runs for real and is then undone.
  const isRehearsal = !cli && verb === 'predict';
  if (isRehearsal) execFileSync('cp', ['-a', folder, join(base, 'saved')]);
  const before = snapshot(folder);
  const result = await shell(commandFor(verb, args, base, cli), folder, {
    PATH: `/usr/sbin:/usr/bin:/sbin:/bin:${process.env.PATH}`,
    HOME: join(base, 'home'),
    LANG: 'C.UTF-8',
    TZ: 'UTC',
    ANSIBLE_NOCOLOR: '1',
    TSIBLE_CHECK_ISOLATED: verb === 'predict' ? '0' : '1',
    ...env,
  });
  const lines = outputLines(verb, args, result);
  if (verb !== 'sh' || result.code !== 0) lines.push(`exit ${result.code}`);
  if (isRehearsal) {
    rmSync(folder, { recursive: true });
    renameSync(join(base, 'saved'), folder);
  } else if (verb !== 'sh' && verb !== 'vault') {
    lines.push(...changeLines(before, snapshot(folder)));
  }
  return lines;
}

function commandFor(verb, args, base, cli) {
  if (verb === 'sh') return args;
  if (!ANSIBLE_PROGRAMS[verb]) throw new Error(`unknown step: ${verb}`);
  const program = cli
    ? [process.execPath, cli, verb === 'predict' ? 'run' : verb]
    : [join(process.env.ANSIBLE_BIN ?? '', ANSIBLE_PROGRAMS[verb])];
  const words = [...program.map(quote), args];
  if (verb === 'predict') words.push(cli ? '--check --diff' : '--diff');
  if (verb !== 'vault' && !/(^| )(-i|--inventory)[ =]/.test(args)) words.push('-i hosts');
  if (verb !== 'vault' && verb !== 'inventory') words.push('-i', quote(join(base, 'connection')));
  if (cli && verb !== 'vault' && verb !== 'inventory') words.push('--report', quote(reportFile(base)));
  return words.join(' ');
}

async function shell(command, cwd, env) {
  // Detached, a step has no terminal at which to ask for a password.
  const child = spawn('/bin/sh', ['-c', command], { cwd, env, detached: true, stdio: ['ignore', 'pipe', 'ignore'] });
  const ended = new Promise((resolve) => child.on('close', (code, signal) => resolve(code ?? signal)));
  const [stdout, code] = await Promise.all([text(child.stdout), ended]);
  return { stdout, code };
}
