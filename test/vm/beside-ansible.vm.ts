// Run by `npm run test:vm`. The recording is from ansible-core 2.20 with the collections of ansible 13.
import { readFileSync, writeFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { parse } from 'yaml';
import { readBeside, type Result, type Results, untimed, without } from '../support/side-by-side';
import { bootMachine, type Machine } from './machine';

const RECORDING = new URL('recorded/results.json', import.meta.url);
const SET_UP = readBeside(import.meta.dirname, 'host.sh');
const TASKS = ['service-tasks.yml', 'system-tasks.yml'].map((name) => readBeside(import.meta.dirname, name)).join('');
const OWN_UNITS = /^(demo|other-name|faulty|brief|fleeting|hidden|broken|cron|ssh|sshd|getty@)(\.service)?$/;
/** Here tsible differs from Ansible on purpose, so these are not recorded. */
const OWN_WAY = [
  'unmasked when masked for this boot',
  'started while reloading',
  'stopped while reloading',
  'the units',
];
/** A dry run cannot know that a job will fail, nor which aliases enabling a unit makes. */
const UNFORESEEABLE = ['a job that fails', 'by its alias'];
/** After a task that it left out, a dry run assumes that these can work. So they get a dry run of their own. */
const DOUBTFUL = /does not load|is missing|an unknown module/;

/** Leaves out times, process ids, and the services that come and go as the machine boots. */
function steady(results: Results): Results {
  const compared = Object.entries(results).filter(([name]) => !OWN_WAY.includes(name));
  const entries = compared.map(([name, whole]) => {
    const result: Record<string, Result> = without(untimed(whole), 'elapsed');
    if (result.status) {
      const { Id, LoadState, ActiveState, UnitFileState } = result.status;
      result.status = { Id, LoadState, ActiveState, UnitFileState };
    }
    const services = result.ansible_facts?.services;
    if (services)
      result.ansible_facts = Object.entries(services)
        .filter(([unit]) => OWN_UNITS.test(unit))
        .sort();
    return [name, result];
  });
  return JSON.parse(JSON.stringify(Object.fromEntries(entries)));
}

let machine: Machine;
let dry: Results;
let real: Results;

beforeAll(async () => {
  if (process.env.TSIBLE_RECORD) {
    const own = await bootMachine(SET_UP);
    const results = await own.play('ansible', TASKS).finally(own.stop);
    writeFileSync(RECORDING, `${JSON.stringify(steady(results), null, 2)}\n`);
  }
  machine = await bootMachine(SET_UP);
  const doubtful = JSON.stringify(parse(TASKS).filter(({ name }) => DOUBTFUL.test(name)));
  dry = { ...(await machine.play('tsible', TASKS, '--check')), ...(await machine.play('tsible', doubtful, '--check')) };
  real = await machine.play('tsible', TASKS);
});
afterAll(() => machine?.stop());

test("the results are Ansible's", () => {
  expect(steady(real)).toEqual(JSON.parse(readFileSync(RECORDING, 'utf8')));
});

test("a dry run has the real run's verdicts", () => {
  const verdicts = (results: Results) =>
    Object.entries(results)
      .filter(([name]) => !dry[name]!.skipped && !UNFORESEEABLE.includes(name))
      .map(([name, { changed, failed }]) => `${name}: changed=${changed} failed=${failed}`);
  expect(verdicts(dry)).toEqual(verdicts(real));
});

test('a mask for one boot is lifted, and a unit that is reloading counts as running', () => {
  expect(real['started while reloading']).toMatchObject({ changed: false, status: { ActiveState: 'reloading' } });
  expect(real['stopped while reloading']).toMatchObject({ changed: true, failed: false });
  expect(real['the units']!.stdout).toMatch(/^demo enabled (inactive|failed)$[^]*^veiled disabled inactive$/m);
});
