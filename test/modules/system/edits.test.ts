import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fieldsOf, withEntry, withEntryFrom, withoutEntry } from '../../../src/modules/system/text/fstab';
import { editLimits } from '../../../src/modules/system/text/limits';
import { editRules, stamped } from '../../../src/modules/system/text/pam-edit';
import { parsePamFile } from '../../../src/modules/system/text/pam-file';

const SEEDED = { seed: 18, numRuns: 300 };
const fileOf = (...lines: string[]) =>
  fc.array(fc.constantFrom(...lines), { maxLength: 6 }).map((chosen) => chosen.map((line) => `${line}\n`).join(''));

describe('PAM rules', () => {
  const target = { type: 'auth', control: 'required', modulePath: 'a.so' };
  const wanted = { type: 'auth', control: '[default=die]', modulePath: 'b.so' };
  const edited = (text: string, edit) =>
    stamped(editRules(parsePamFile(text), { target, wanted, ...edit }).lines, 'now');

  it('keeps the comments above a rule, and lines that it cannot read', () => {
    const text = 'nonsense\n# Why\nauth required a.so\nauth required c.so \\\n  more\n';
    expect(edited(text, { state: 'before' })).toBe(
      'nonsense\n# Updated by Ansible - now\n# Why\nauth       [default=die] b.so\nauth       required a.so\n' +
        'auth required c.so \\\n  more\n',
    );
  });

  it('adds an argument before a comment, where PAM sees it', () => {
    const text = 'auth required a.so \\\n n=1 # why\n';
    expect(edited(text, { state: 'args_present', arguments: ['n=2', 'x'] })).toContain('a.so n=2 x # why\n');
  });

  it('settles in one run and loses no comment', () => {
    const text = fileOf(
      'auth required a.so',
      'auth\trequired a.so n=1 x # c',
      '# note',
      '',
      '@include x',
      'auth [ default = die ] b.so',
    );
    const state = fc.constantFrom('absent', 'before', 'after', 'args_absent', 'args_present', 'updated');
    const words = fc.array(fc.constantFrom('x', 'y', 'n=1', 'n=2'), { maxLength: 3 });
    const settles = fc.property(text, state, words, (before, state, words) => {
      const edit = { target, wanted, state, arguments: words };
      const after = edited(before, edit);
      expect(editRules(parsePamFile(after), edit).count).toBe(0);
      expect(after.split('# note').length).toBe(before.split('# note').length);
    });
    fc.assert(settles, SEEDED);
  });
});

describe('limits', () => {
  const limit = { domain: 'joe', type: 'hard', item: 'nice', value: '-1', comment: '' };

  it("keeps a line's own comment, and gives it to no other line", () => {
    expect(editLimits('joe hard nice 1 # why\nann hard cpu 1', limit, 'f').text).toBe(
      'joe\thard\tnice\t-1\t# why\nann hard cpu 1',
    );
    expect(editLimits('ann hard cpu 1 # why', limit, 'f').text).toBe('ann hard cpu 1 # why\njoe\thard\tnice\t-1\n');
  });

  it('takes a priority of -1 for a number', () => {
    expect(editLimits('joe hard nice 5\n', { ...limit, keep: 'lesser' }, 'f').line).toBe('joe\thard\tnice\t-1\n');
  });

  it('settles in one run and leaves the other lines', () => {
    const text = fileOf('joe hard nice 3', 'joe  hard nice -9 #c', '#joe hard nice 1', 'ann soft nice 2', '', 'odd');
    const others = (file: string) => file.split('\n').filter((line) => !line.startsWith('joe'));
    const settles = fc.property(text, fc.constantFrom(undefined, 'greater', 'lesser'), (before, keep) => {
      const after = editLimits(before, { ...limit, keep }, 'f').text;
      expect(editLimits(after, { ...limit, keep }, 'f').text).toBe(after);
      expect(others(after)).toEqual(others(before));
    });
    fc.assert(settles, SEEDED);
  });
});

describe('fstab', () => {
  it('holds any text in a field, settles in one run, and can be put back', () => {
    const field = fc.string({ unit: fc.constantFrom(...'a/ \t\n#\\&040é'), minLength: 1, maxLength: 6 });
    const table = fileOf('# note', '', '/dev/z /z ext4 defaults 0 1 # c', '/s none swap sw');
    const holds = fc.property(table, field, field, field, (before, source, path, options) => {
      const entry = { source, path, type: 'ext4', options, dump: '0', pass: '0' };
      const after = withEntry(before, entry);
      expect(fieldsOf(after.slice(before.length))).toEqual(Object.values(entry));
      expect(withEntry(after, entry)).toBe(after);
      expect(withoutEntry(after, entry)).toBe(before);
      expect(withEntryFrom(before, after, entry)).toBe(before);
    });
    fc.assert(holds, SEEDED);
  });

  it("keeps a changed line's comment", () => {
    const entry = { source: 'b', path: '/z', type: 'xfs', options: 'ro', dump: '0', pass: '0' };
    expect(withEntry('a /z ext4 rw 0 0  # why\n', entry)).toBe('b /z xfs ro 0 0  # why\n');
  });
});
