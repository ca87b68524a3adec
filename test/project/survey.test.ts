// The survey is held to real runs: whatever a run reads as part of the project, the survey must have met.
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect, it } from 'vitest';
import { Config } from '../../src/config/config';
import { Project } from '../../src/project/project';
import { Surveyor } from '../../src/project/survey/surveyor';
import { usesOf } from '../../src/project/survey/uses';
import { Keyring } from '../../src/vault/keyring';
import { casesIn } from '../conformance/case-file.mjs';
import { project, tsible } from '../support/cli';

const LOG_READS = join(import.meta.dirname, 'log-reads.cjs');
const IS_PROJECT_CODE = /\.(ya?ml|j2)$/;

/** Cases of one plain run, with files besides the playbook. Settings would have to be this process's too. */
const cases = ['play', 'roles', 'vars', 'scenarios', 'template', 'found']
  .flatMap((area) => casesIn(area))
  .map((recorded) => ({ ...recorded, playbook: /^run (\S+\.yml)( --diff)?$/.exec(recorded.steps[0])?.[1] }))
  .filter(({ playbook, files }) => files.has(playbook) && !files.has('ansible.cfg'))
  .filter(({ files }) => [...files.keys()].filter((name) => IS_PROJECT_CODE.test(name)).length > 1);

function survey(folder: string, playbook: string) {
  const config = Config.load(() => undefined, { standalone: false });
  const options = { config, keyring: new Keyring([], false), inventory: [join(folder, 'hosts')], extraVars: [] };
  const opened = new Project({ ...options, listener() {} });
  const surveyor = new Surveyor(opened);
  surveyor.playbook(join(folder, playbook));
  surveyor.inventoryVariables();
  const uses = usesOf(surveyor.survey, opened);
  return {
    files: new Set([...surveyor.survey.parts.files.keys(), ...uses.texts.templateFiles]),
    notFollowed: [...surveyor.survey.notFollowed, ...uses.notFollowed].map(({ name }) => name),
  };
}

/** A template may stand for any text, and a folder's name for what is in it. */
function mayBeNamedBy(name: string, file: string) {
  const parts = name.split(/\{\{.*?\}\}/s).map((part) => part.replace(/\W/g, '\\$&'));
  return new RegExp(`${parts.join('.*')}($|/)`).test(file);
}

it('has many cases to be held to', () => expect(cases.length).toBeGreaterThan(30));

it.each(cases)(
  'every file that a run of $name reads is in the survey, or listed as not followed',
  async ({ files, playbook }) => {
    const cwd = project({ hosts: 'h1\n', 'target/.keep': '', ...Object.fromEntries(files) });
    const found = survey(cwd, playbook);
    const log = join(project(), 'reads');
    const env = { NODE_OPTIONS: `--require ${LOG_READS}`, READS_LOG: log };
    await tsible(['run', playbook, '-i', 'hosts', '-c', 'local', '-e', `target=${cwd}/target`], { cwd, env });

    const read = [...new Set(readFileSync(log, 'utf8').split('\n'))]
      .filter((path) => path.startsWith(`${cwd}/`) && IS_PROJECT_CODE.test(path) && existsSync(path))
      .filter((path) => files.has(relative(cwd, path)));
    expect(read).toContain(join(cwd, playbook));
    const isMet = (path: string) =>
      found.files.has(realpathSync(path)) || found.notFollowed.some((name) => mayBeNamedBy(name, path));
    expect(read.filter((path) => !isMet(path)).map((path) => relative(cwd, path))).toEqual([]);
  },
);
