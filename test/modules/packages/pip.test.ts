import { describe, it } from 'vitest';
import {
  canUseScratchHosts,
  expectSameResults,
  expectTrueForecast,
  readBeside,
  type Result,
} from '../../support/side-by-side';

const setUp = readBeside(import.meta.dirname, 'wheels.sh');

/** Takes out times, temporary names, hashes and the PATH. */
function steady(result: Result): Result {
  const unsteady = /in \d+ms|sha256=\w+|pip-ephem-wheel-cache[^\\]*| in paths: [^"]*/g;
  return JSON.parse(JSON.stringify(result).replace(unsteady, ''));
}

describe.skipIf(!canUseScratchHosts('/usr/bin/pip3', '/usr/bin/virtualenv'))('pip', () => {
  it("gives Ansible's results and leaves its packages", async () => {
    const tasks = readBeside(import.meta.dirname, 'pip-tasks.yml');
    await expectSameResults(new URL('recorded/pip.json', import.meta.url), { setUp, tasks }, steady);
  }, 300_000);

  it('forecasts what the real run does, and changes nothing', async () => {
    const tasks = `
- { name: newest already, pip: { name: ts-lib, state: latest, virtualenv: /srv/old } }
- { name: requirements, pip: { requirements: /srv/project/requirements.txt, virtualenv: /srv/old } }
- { name: one of them, pip: { name: ts_app>=1, virtualenv: /srv/old } }
- { name: removal, pip: &gone { name: ts-app, state: absent, virtualenv: /srv/old } }
- { name: removal again, pip: *gone }
- { name: new, pip: { name: ts-one<2, virtualenv: /srv/new } }
- { name: in the new one, pip: { name: ts-one, virtualenv: /srv/new } }
- { name: an empty one, pip: { name: [], virtualenv: /srv/empty, virtualenv_command: /usr/bin/python3 -m venv --without-pip } }
- { name: no folder, pip: { name: ts-one, chdir: /srv/none }, check_mode: false }
- { name: its folder, file: { path: /srv/new, state: directory } }`;
    const old = `${setUp}\n/usr/bin/virtualenv -q /srv/old; /srv/old/bin/pip install -q ts-lib`;
    await expectTrueForecast({ setUp: old, tasks }, 'ls /srv /srv/project /srv/old/lib/*/site-packages');
  }, 300_000);
});
