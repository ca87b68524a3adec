// Debian has no dnf5, so these tests hold the flags to its manual, and the table to the layout that it prints.
import { expect, it } from 'vitest';
import { parseTransaction } from '../../../src/modules/packages/dnf/run';
import { canUseScratchHosts, resultsOf } from '../../support/side-by-side';

const TABLE = `Package            Arch   Version        Repository      Size
Upgrading:
 ts-one            noarch 0:2.0-1        tests      450.7 KiB
   replacing ts-one noarch 0:1.0-1       <unknown>  450.6 KiB
Installing dependencies:
 ts-lib3.1         x86_64 2:1.0-1.fc42   tests        0.0   B
   replacing ts-lib3.0 i686 1.0-1.fc41   tests        0.0   B

Transaction Summary:
 Installing:         1 package
`;

it("reads dnf5's table", () => {
  expect(parseTransaction(TABLE).map((row) => Object.values(row).join(' '))).toEqual([
    'Upgrading ts-one noarch 2.0-1',
    'replacing ts-one noarch 1.0-1',
    'Installing dependencies ts-lib3.1 x86_64 2:1.0-1.fc42',
    'replacing ts-lib3.0 i686 1.0-1.fc41',
  ]);
});

const setUp = `rpm --initdb
cat >/srv/table <<'END'
${TABLE}END
cat >/usr/bin/dnf5 <<'END'
#!/bin/sh
echo "$*" >>/srv/commands
case $* in
  *ts-none) printf 'Failed to resolve the transaction:\\nNo match for argument: ts-none\\n' >&2; exit 1 ;;
  *repoquery*) echo 'ts-one 0 2.0 1 noarch tests'; exit ;;
  *ts-odd-1) tail -n 2 /srv/table ;;
  *) cat /srv/table ;;
esac
case $* in *--assumeno*) echo 'Operation aborted by the user.' >&2; exit 1 ;; esac
END
chmod 755 /usr/bin/dnf5
ln -sf dnf5 /usr/bin/dnf`;

const tasks = `
- { name: foreseen, dnf5: { name: ts-one }, check_mode: true }
- { name: by dnf, dnf: { name: ts-one } }
- { name: unknown, dnf5: { name: ts-none } }
- { name: unreadable, dnf5: { name: ts-odd-1 } }
- { name: removal, dnf5: { name: 'ts-*', state: absent, autoremove: true, allowerasing: true } }
- { name: listing, dnf5: { list: updates } }
- { name: everything, dnf5: { name: '*', state: latest, security: true, bugfix: true, nobest: true, update_only: false } }
- name: flags
  dnf5:
    name: ts-one
    allow_downgrade: true
    allowerasing: true
    auto_install_module_deps: false
    best: true
    cacheonly: true
    conf_file: /srv/dnf.conf
    disable_excludes: all
    disable_gpg_check: true
    disable_plugin: a
    disablerepo: b
    download_dir: /srv/out
    download_only: true
    enable_plugin: c
    enablerepo: d
    exclude: e
    install_weak_deps: false
    installroot: /srv/root
    lock_timeout: 1
    releasever: '42'
    skip_broken: true
    sslverify: false
    update_cache: true
    validate_certs: false
- { name: commands, command: cat /srv/commands }`;

it.skipIf(!canUseScratchHosts('rpm'))('dnf5 gives its commands and reads the answers, against a stand-in', async () => {
  const results = await resultsOf('tsible', { setUp, tasks });
  const installed = ['Installed: ts-one-2.0-1.noarch', 'Installed: ts-lib3.1-2:1.0-1.fc42.x86_64'];
  const removed = ['Removed: ts-one-1.0-1.noarch', 'Removed: ts-lib3.0-1.0-1.fc41.i686'];
  expect(results.foreseen).toMatchObject({ changed: true, results: [...installed, ...removed] });
  expect(results['by dnf']!.results).toEqual([...installed, ...removed]);
  expect(results.unknown!.failures).toEqual(['No package ts-none available.']);
  expect(results.unreadable!.failed).toBe(true);
  expect(results.listing!.results).toMatchObject([{ name: 'ts-one', repo: 'tests' }]);

  const commands = results.commands!.stdout_lines as string[];
  expect(commands[0]).toMatch(/^--assumeno .* install ts-one$/);
  expect(commands.filter((line) => line.endsWith('ts-odd-1'))).toEqual([expect.stringMatching(/^--assumeno/)]);
  expect(commands).toContainEqual(expect.stringMatching(/clean_requirements_on_remove=true .* remove ts-\*$/));
  expect(commands).toContainEqual(expect.stringMatching(/best=false upgrade --security --bugfix$/));
  expect(commands.at(-2)).toMatch(/--refresh makecache$/);
  expect(commands.at(-1)!.split(' ')).toEqual([
    ...['--disable-repo=b', '--enable-repo=d', '--disable-plugin=a', '--enable-plugin=c'],
    ...['--setopt=disable_excludes=*', '--config', '/srv/dnf.conf', '--installroot', '/srv/root', '--releasever', '42'],
    ...['--exclude=e', '--cacheonly', '--setopt=*.sslverify=False', '--setopt=sslverify=False', '--assumeyes'],
    ...['--setopt=clean_requirements_on_remove=false', '--setopt=install_weak_deps=false', '--nogpgcheck'],
    ...['--setopt=best=true', '--setopt=skip_broken=True', '--setopt=skip_unavailable=True'],
    ...['--setopt=destdir=/srv/out', 'install', '--allowerasing', '--downloadonly', 'ts-one'],
  ]);
});
