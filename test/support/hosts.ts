// Pools and servers that end with the test, or the group of tests, that made them.
import { execFileSync, spawn } from 'node:child_process';
import { existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { createHostPool } from '../../src/host/pool';
import type { HostPoolOptions } from '../../src/host/host-pool';
import { project } from './cli';
import { startRelay } from './relay';
import { type Sshd, startSshd } from './sshd';

export const SERVERS = [
  { server: 'the helper', helper: true },
  { server: 'the sh driver', helper: false },
];

export function testPool(options: Partial<HostPoolOptions> = {}) {
  const pool = createHostPool({ warn: () => {}, ...options });
  onTestFinished(() => pool.close());
  return pool;
}

export async function testSshd(settings: readonly string[] = []) {
  const sshd = await startSshd(settings);
  onTestFinished(sshd.stop);
  return sshd;
}

export async function testRelay(sshd: Sshd, options?: { delay?: number }) {
  const relay = await startRelay(sshd, options);
  onTestFinished(relay.stop);
  return relay;
}

/** Starts an agent with these keys, and gives the option that names it. */
export async function agentWith(...keys: string[]) {
  const socket = `${project()}/agent`;
  const agent = spawn('ssh-agent', ['-D', '-a', socket], { stdio: 'ignore' });
  onTestFinished(() => void agent.kill());
  await vi.waitUntil(() => existsSync(socket), 10_000);
  execFileSync('ssh-add', keys, { env: { ...process.env, SSH_AUTH_SOCK: socket }, stdio: 'ignore' });
  return `IdentityAgent=${socket}`;
}

/** Fills a folder with BusyBox's applets, so that as the whole PATH it makes a host with no other tools. */
export function installBusyBox(folder: string, without: readonly string[] = []) {
  const busybox = execFileSync('sh', ['-c', 'command -v busybox']).toString().trim();
  const applets = execFileSync(busybox, ['--list']).toString().trim().split('\n');
  for (const applet of applets.filter((name) => !without.includes(name))) symlinkSync(busybox, join(folder, applet));
}
