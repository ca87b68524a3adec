import { join, relative } from 'node:path';
import { expect, it } from 'vitest';
import { Config } from '../../src/config/config';
import { tasksIn } from '../../src/playbook/model';
import { loadPlaybook } from '../../src/playbook/playbook';
import { Project } from '../../src/project/project';
import { definitionsOf, templarFor } from '../../src/variables/precedence';
import { viewOfPlay } from '../../src/variables/view';
import { Keyring } from '../../src/vault/keyring';
import { project } from '../support/cli';

it('knows the layer and place of every value, with no run', () => {
  const folder = project({
    hosts: 'web1 size=3\n[all:vars]\nsize=2\n',
    'host_vars/web1.yml': '\nsize: 4\n',
    'site.yml': '- hosts: all\n  vars: {size: 5}\n  vars_files: [more.yml]\n  roles:\n    - {role: web, size: 9}\n',
    'more.yml': 'size: 6\n',
    'roles/web/defaults/main.yml': 'size: 1\n',
    'roles/web/vars/main.yml': 'size: 7\n',
    'roles/web/tasks/main.yml': '- ping:\n  vars:\n    size: 8\n',
  });
  const config = Config.load(() => undefined, { standalone: false });
  const options = { config, keyring: new Keyring([], false), inventory: [join(folder, 'hosts')], extraVars: [] };
  const opened = new Project({ ...options, listener() {} });
  const [play] = loadPlaybook(join(folder, 'site.yml'), opened).plays;
  const [{ scope }] = tasksIn(play.sections.flat());
  const view = viewOfPlay(opened.variables, play);

  const shown = ({ value, layer, place }) => `${value} ${layer} ${relative(folder, place.file)}:${place.line}`;
  expect(definitionsOf('size', view, scope, 'web1').map(shown)).toEqual([
    '9 role parameters site.yml:5',
    '8 block and task vars roles/web/tasks/main.yml:3',
    '7 role vars roles/web/vars/main.yml:1',
    '6 vars_files more.yml:1',
    '5 play vars site.yml:2',
    '4 host variables host_vars/web1.yml:2',
    '3 host variables hosts:1',
    '2 group variables hosts:3',
    '1 role defaults roles/web/defaults/main.yml:1',
  ]);
  expect(templarFor(view, scope, 'web1').variable('size')).toBe(9);
});
