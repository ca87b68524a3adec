// With the real programs, on scratch hosts. The recordings are from ansible-core 2.20 with the collections of ansible 13.
import { describe, test } from 'vitest';
import { canUseScratchHosts, expectSameResults, readBeside } from '../../support/side-by-side';

const AREAS = [
  'pamd',
  'pam-limits',
  'sudoers',
  'mount',
  'timezone',
  'hostname',
  'dpkg-divert',
  'alternatives',
  'locale-gen',
  'mount-facts',
];

/** Times of day, and the process ids in the names of backups. */
function steady(result) {
  const text = JSON.stringify(result)
    .replace(/\.\d+\.\d{4}-\d\d-\d\d@[\d:]+~/g, '.BACKUP')
    .replace(/(Updated by Ansible - )\d{4}-\d\d-\d\dT[\d:]{8}\.\d{6}/g, '$1TIME');
  return JSON.parse(text);
}

describe.skipIf(!canUseScratchHosts('visudo', 'locale-gen', 'dpkg-reconfigure', '/usr/share/zoneinfo'))(
  "Ansible's results",
  () => {
    test.each(AREAS)('%s', async (area) => {
      const setUp = readBeside(import.meta.dirname, `${area}-host.sh`);
      const tasks = readBeside(import.meta.dirname, `${area}-tasks.yml`);
      await expectSameResults(new URL(`recorded/${area}.json`, import.meta.url), { setUp, tasks }, steady);
    });
  },
);
