// A throwaway virtual machine with a booted systemd. `test/support/vm` says what it needs.
import { spawn } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { cleanEnvironment, finished, ROOT } from '../support/cli';
import { playThatSaves, savedResults, type Tool, TOOLS } from '../support/side-by-side';

const SCRIPT = join(ROOT, 'test/support/vm');
const IMAGE = process.env.TSIBLE_VM ?? join(ROOT, 'node_modules/.cache/tsible-vm');

export type Machine = Awaited<ReturnType<typeof bootMachine>>;

/** Builds the image if there is none. `setUp` is a script that runs on the machine. */
export async function bootMachine(setUp: string) {
  if (!existsSync(join(IMAGE, 'disk'))) await succeed([SCRIPT, 'build', IMAGE]);
  const port = String(await freePort());
  await succeed([SCRIPT, 'start', IMAGE, port]);
  const machine = {
    inventory: join(IMAGE, `hosts.${port}`),
    shell: (script: string) => succeed([SCRIPT, 'shell', IMAGE, port], script),
    stop: () => succeed([SCRIPT, 'stop', IMAGE, port]),
    /** Each task's result, by the task's name. */
    async play(tool: Tool, tasks: string, flags = '') {
      const play = playThatSaves(tasks, '{{ playbook_dir }}/results.json', { delegate_to: 'localhost' });
      const folder = mkdtempSync(join(tmpdir(), 'tsible-vm-'));
      writeFileSync(join(folder, 'play.yml'), play);
      const command = `${TOOLS[tool]} -i ${machine.inventory} -e ansible_pipelining=true -T 120 ${flags} play.yml`;
      try {
        await succeed(['sh', '-c', `cd ${folder} && HOME=${folder} ${command} 2>&1`]);
        return savedResults(tasks, readFileSync(join(folder, 'results.json'), 'utf8'));
      } finally {
        rmSync(folder, { recursive: true, force: true });
      }
    },
  };
  try {
    await machine.shell(setUp);
  } catch (error) {
    await machine.stop();
    throw error;
  }
  return machine;
}

async function succeed([program, ...words]: string[], input = '') {
  const child = spawn(program!, words, { env: { ...process.env, ...cleanEnvironment('/root') } });
  child.stdin.end(input);
  const { code, stdout, stderr } = await finished(child);
  if (code !== 0) throw new Error(`${program} ${words.join(' ')} failed:\n${stdout}${stderr}`);
  return stdout;
}

function freePort() {
  return new Promise<number>((resolve) => {
    const server = createServer().listen(0, '127.0.0.1', () => {
      const { port } = server.address() as AddressInfo;
      server.close(() => resolve(port));
    });
  });
}
