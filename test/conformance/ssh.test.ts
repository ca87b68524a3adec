import { afterAll, beforeAll, describe } from 'vitest';
import { needs } from '../support/needs';
import { startSshd } from '../support/sshd';
import { areas } from './case-file.mjs';
import { conformanceSuite } from './suite';

/** The areas in which the connection matters most. Every area takes several minutes. */
const chosen = (usual: string[]) => (process.env.TSIBLE_TEST_ALL_OVER_SSH ? areas() : usual);

describe.skipIf(!needs('sshd', 'ssh'))('over SSH', () => {
  let sshd;
  beforeAll(async () => {
    sshd = await startSshd();
  });
  afterAll(() => sshd.stop());

  describe('with ssh2 and the helper, the default', () => {
    conformanceSuite(chosen(['first', 'become']), () => ({ vars: sshd.vars }));
  });

  describe('with ssh2 and only sh', () => {
    conformanceSuite(chosen(['first', 'stat', 'commands']), () => ({ vars: sshd.vars, env: { TSIBLE_HELPER: 'off' } }));
  });

  describe("with the system's ssh and the helper", () => {
    conformanceSuite(chosen(['first', 'lineinfile', 'copy', 'fetch']), () => ({
      vars: { ...sshd.vars, ansible_connection: 'openssh' },
    }));
  });
});
