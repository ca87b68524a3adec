import { expect, it } from 'vitest';
import { canUseScratchHosts, readBeside, resultsOf } from '../../support/side-by-side';

const setUp = `${readBeside(import.meta.dirname, 'signing-keys.sh')}
${readBeside(import.meta.dirname, '../sources/repositories.sh')}
mkdir -p /etc/yum.repos.d; rpm --initdb
for folder in /usr/bin $(echo "$PATH" | tr : ' '); do rm -f "$folder"/python*; done`;

const tasks = `
- { name: no python, shell: '! command -v python3' }
- { name: git, git: { repo: /srv/super, dest: /srv/w/a } }
- { name: deb822, deb822_repository: { name: a, signed_by: 'http://127.0.0.1:8000/one.gpg' } }
- { name: debconf, debconf: { name: ts, question: ts/a, vtype: string, value: x } }
- { name: selection, dpkg_selections: { name: dpkg, selection: hold } }
- { name: apt key, apt_key: { url: 'http://127.0.0.1:8000/two.gpg' } }
- { name: rpm key, rpm_key: { key: 'http://127.0.0.1:8000/one.asc' } }
- { name: yum, yum_repository: { name: a, description: A, baseurl: x } }`;

it.skipIf(!canUseScratchHosts('git', 'apt-key', 'gpg', 'rpm', 'curl'))('sources and keys need no Python', async () => {
  const results = Object.entries(await resultsOf('tsible', { setUp, tasks }));
  expect(results.filter(([, { changed, failed }]) => !changed || failed)).toEqual([]);
});
