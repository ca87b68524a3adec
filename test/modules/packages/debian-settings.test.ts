import { describe, expect, it } from 'vitest';
import {
  canUseScratchHosts,
  expectSameResults,
  expectTrueForecast,
  onScratchHost,
  readBeside,
  type Result,
  resultsOf,
  without,
} from '../../support/side-by-side';

const setUp = readBeside(import.meta.dirname, 'signing-keys.sh');

/** Ansible's dpkg_selections has no diff, and its 2.20 starts some messages with words of its own. */
function steady(result: Result, name: string): Result {
  const kept = name === 'hold' ? without(result, 'diff') : result;
  return kept.failed ? { ...kept, msg: String(kept.msg).replace('Task failed: Module failed: ', '') } : kept;
}

describe.skipIf(!canUseScratchHosts('debconf-show', 'gpg', 'curl'))(
  'deb822_repository, debconf, dpkg_selections',
  () => {
    it("give Ansible's results and leave its files", async () => {
      const tasks = readBeside(import.meta.dirname, 'debian-tasks.yml');
      const results = await expectSameResults(
        new URL('recorded/debian.json', import.meta.url),
        { setUp, tasks },
        steady,
      );
      expect(results.hold!.diff).toEqual({ before: 'dpkg install\n', after: 'dpkg hold\n' });
    }, 300_000);

    it('keep text from becoming another field or answer', async () => {
      const tasks = `
- { name: field, deb822_repository: { name: a, suites: "x\\nTrusted: yes", signed_by: 'http://127.0.0.1:8000/one.asc' } }
- { name: answer, debconf: { name: ts, question: ts/a, vtype: string, value: "x\\nts ts/b string y" } }
- { name: question, debconf: { name: ts, question: ts/a string, vtype: string, value: x } }
- { name: number, debconf: { name: ts, question: ts/n, vtype: string, value: 5 } }
- { name: left, shell: 'ls -A /etc/apt/sources.list.d /etc/apt/keyrings | grep -v :; debconf-show ts' }`;
      const results = await resultsOf('tsible', { setUp, tasks });
      expect(results.field!.msg).toBe('suites holds a line break, which would end the field');
      expect(results.answer!.msg).toMatch(/^value holds a line break/);
      expect(results.question!.msg).toBe("'ts/a string' is not a valid question name");
      expect(results.left!.stdout).toBe('* ts/n: 5');
    });

    it('forecast what the real run does, and change nothing', async () => {
      const tasks = `
- { name: source, deb822_repository: &source { name: a, uris: x, signed_by: 'http://127.0.0.1:8000/one.asc' } }
- { name: same source, deb822_repository: *source }
- { name: its key, file: { path: /etc/apt/keyrings/a.asc, mode: '0644' } }
- { name: password, debconf: &password { name: ts, question: ts/a, vtype: password, value: x } }
- { name: same password, debconf: *password }
- { name: unknown package, dpkg_selections: { name: ts-none, selection: hold } }
- { name: hold, dpkg_selections: &hold { name: dpkg, selection: hold } }
- { name: hold again, dpkg_selections: *hold }
- { name: release, dpkg_selections: { name: dpkg, selection: install } }`;
      await expectTrueForecast(
        { setUp, tasks },
        'ls -R /etc/apt; cat /var/lib/dpkg/status /var/cache/debconf/*.dat | cksum',
      );
    });

    it('have a source and its key undone, and name what cannot be', async () => {
      const play = `- hosts: all
  gather_facts: false
  tasks:
    - deb822_repository: { name: old, state: absent }
    - deb822_repository: { name: new, signed_by: 'http://127.0.0.1:8000/one.asc' }
    - dpkg_selections: { name: dpkg, selection: hold }`;
      const script = `${setUp}
echo mine >/etc/apt/sources.list.d/old.sources
$PLAYBOOK play.yml --journal run.journal >/dev/null
node $ROOT/dist/tsible.js undo run.journal -i hosts 2>&1
grep -r . /etc/apt/sources.list.d; test ! -e /etc/apt/keyrings`;
      const output = await onScratchHost('tsible', script, { 'play.yml': play });
      expect(output).toContain('the selection of the package dpkg');
      expect(output).toMatch(/\n\/etc\/apt\/sources.list.d\/old.sources:mine\n$/);
    });
  },
);
