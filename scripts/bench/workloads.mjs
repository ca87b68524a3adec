// What can be measured. `prepare` fills the folders `sources` and `target`, and may give a play of its own.
import { randomBytes } from 'node:crypto';
import { appendFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const MIB = 1024 * 1024;

export const USUAL = ['role', 'role-far', 'one', 'ten', 'far', 'tree', 'large'];

export const WORKLOADS = {
  one: { play: 'edit.yml' },
  ten: { play: 'edit.yml', hosts: 10 },
  'ten-logins': { play: 'ping.yml', hosts: 10 },
  hundred: { play: 'edit.yml', hosts: 100 },
  thousand: { play: 'edit.yml', hosts: 1000 },
  far: { play: 'edit.yml', roundTripMs: 40 },
  role: { play: 'role.yml' },
  'role-ten': { play: 'role.yml', hosts: 10 },
  'role-far': { play: 'role.yml', roundTripMs: 40 },
  tree: { play: 'tree.yml', prepare: smallFiles },
  large: { play: 'large.yml', prepare: randomFile(256) },
  gibibyte: { play: 'large.yml', prepare: randomFile(1024) },
  'edit-10mb': { play: 'big-edit.yml', prepare: textFile(10) },
  'edit-100mb': { play: 'big-edit.yml', prepare: textFile(100) },
  'edit-short-lines': { play: 'big-edit.yml', prepare: shortLines(240) },
  'loop-large-files': { play: 'big-loop.yml', prepare: largeFiles(64, 4) },
  'output-240mb': { play: 'big-output.yml' },
  'inventory-1000': { play: 'debug.yml', hosts: 1000 },
  'inventory-10000': { play: 'debug.yml', hosts: 10_000 },
  'tasks-5000': { prepare: manyTasks(5000) },
};

function smallFiles({ sources }) {
  for (let n = 0; n < 200; n++) {
    const folder = join(sources, 'tree', `d${n % 10}`);
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, `f${n}.txt`), randomBytes(1024).toString('hex'));
  }
}

function randomFile(mebibytes) {
  return ({ sources }) => {
    for (let done = 0; done < mebibytes; done += 64) appendFileSync(join(sources, 'large.bin'), randomBytes(64 * MIB));
  };
}

function textFile(megabytes) {
  const line = (_, n) => `key${n} old`.padEnd(49) + '\n';
  return ({ target }) =>
    writeFileSync(join(target, 'big.conf'), Array.from({ length: megabytes * 20_000 }, line).join(''));
}

function shortLines(mebibytes) {
  return ({ target }) => writeFileSync(join(target, 'big.conf'), Buffer.alloc(mebibytes * MIB, 'key=old\n'));
}

function largeFiles(count, mebibytes) {
  return ({ target }) => {
    const content = Buffer.alloc(mebibytes * MIB, `${'key=old'.padEnd(63)}\n`);
    for (let n = 0; n < count; n++) writeFileSync(join(target, `${n}.conf`), content);
  };
}

function manyTasks(count) {
  return ({ sources }) => {
    const tasks = Array.from(
      { length: count },
      (_, n) => `    - debug:\n        msg: "${n} on {{ inventory_hostname }}"\n`,
    );
    const play = join(sources, 'play.yml');
    writeFileSync(play, `- hosts: fleet\n  gather_facts: false\n  tasks:\n${tasks.join('')}`);
    return play;
  };
}
