import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { needs } from '../support/needs';
import { barePython, LOCAL, play, tripwire } from './play';

const printing = (...expressions: string[]) =>
  expressions.map((expression) => `\n- debug:\n    msg: ${JSON.stringify(`{{ ${expression} }}`)}`).join('');
const messages = ({ results }: { results: { msg: unknown }[] }) => results.map(({ msg }) => msg);
const filters = (body: string, table: string) =>
  `${body}\nclass FilterModule:\n    def filters(self):\n        return dict(${table})\n`;

describe.skipIf(!needs('/usr/bin/python3'))('a Python plugin, with no Ansible', () => {
  it('gets and gives values with their Python types', async () => {
    const files = { 'filter_plugins/f.py': filters('import datetime', 'shown=repr, made=lambda text: eval(text)') };
    const values = [
      "[1, 1.0, 12345678901234567890, None, True, 'é', (1, 2), {1: 'a', 'dict': {'tuple': []}}]",
      "[b'\\xff', {3}, datetime.date(2024, 2, 29), datetime.datetime(1969, 1, 2, 3, 4), datetime.timedelta(days=-1)]",
    ];
    const tasks = values.map(
      (value) => `
- debug: msg="= {{ text | made }} = {{ text | made | shown }}"
  vars: { text: ${JSON.stringify(value)} }`,
    );
    const run = await play(tasks.join(''), { files, env: barePython() });
    expect(messages(run)).toEqual(values.map((value) => `= ${value} = ${value}`));
  });

  it('shares one process with the others, whose printing stays out of the output', async () => {
    const files = {
      'filter_plugins/f.py': filters('import os', 'pid=lambda _: print("chatter") or os.getpid()'),
      'test_plugins/t.py':
        'import os\nclass TestModule:\n    def tests(self):\n        return {"mine": lambda pid: pid == os.getpid()}',
    };
    const run = await play(printing('(0 | pid) is mine', "[0 | pid, 1] | select('mine') | list | length"), {
      files,
      env: barePython(),
    });
    expect(messages(run)).toEqual([true, '1']);
    expect(run.stdout).not.toContain('chatter');
    expect(existsSync(join(run.cwd, 'filter_plugins/__pycache__'))).toBe(false);
    expect(run.leftBehind()).toEqual([]);
  });

  it('reads hostvars on demand, even a variable that calls another plugin', async () => {
    const files = {
      'filter_plugins/f.py': filters('', "shout=lambda s: s + '!', of=lambda hosts, key: hosts['h'][key]"),
      'host_vars/h.yml': 'word: "{{ \'hi\' | shout }}"\nloop: "{{ loop }}"',
    };
    const run = await play(printing("hostvars | of('word')", "hostvars | of('loop')", "'on' | shout"), {
      files,
      env: barePython(),
    });
    expect(messages(run)).toEqual(['hi!', expect.stringContaining('recursive loop'), 'on!']);
  });

  it('replaces a built-in one of its short name', async () => {
    const files = { 'filter_plugins/f.py': filters('', "basename=lambda _: 'mine'") };
    const run = await play(printing("'/a/b' | basename", "'/a/b' | ansible.builtin.basename"), {
      files,
      env: barePython(),
    });
    expect(messages(run)).toEqual(['mine', 'b']);
  });

  it('fails only its task, naming the line, even if it ends Python', async () => {
    const files = {
      'filter_plugins/a.py': filters('import ansible.errors', 'needy=str'),
      'filter_plugins/f.py': filters('import os\ndef boom(n):\n    return 1 / n', 'boom=boom, die=os._exit'),
    };
    const run = await play(printing('0 | boom', '3 | die', '2 | boom', 'nope | boom', '1 | needy'), {
      files,
      env: barePython(),
    });
    expect(messages(run)).toEqual([
      "the filter 'boom' failed: ZeroDivisionError: division by zero",
      "the filter 'die' failed: Python ended before it answered",
      '0.5',
      expect.stringContaining("'nope' is undefined"),
      "No filter named 'needy'",
    ]);
    expect(run.stdout).toMatch(/Raised in \S+f\.py:3[^]*could not load \S+a\.py.*Install ansible-core/);
  });
});

describe.skipIf(!needs('ansible-playbook'))('a Python plugin, with Ansible', () => {
  const lookup = `
DOCUMENTATION = """
name: joined
options:
  glue: {description: Goes between, default: '-', vars: [{name: joined_glue}]}
"""
from ansible import template
from ansible.plugins.lookup import LookupBase
WHO = getattr(template, 'trust_as_template', str)('{{ who }}')
class LookupModule(LookupBase):
    def run(self, terms, variables=None, **kwargs):
        self.set_options(var_options=variables, direct=kwargs)
        return [self.get_option('glue').join([self._templar.template(term), self._templar.template(WHO)])
                for term in terms]
`;

  it("is a lookup with options and variables, and never renders a host's text", async () => {
    const tasks = `${printing("lookup('joined', 'a')", "lookup('joined', 'a', glue='=')")}
- debug: msg={{ item }}
  with_joined: [b]
  vars: { joined_glue: + }
- shell: echo [[ 6 x 7 ]] | tr '[]x' '{}*'
  register: said
- debug: msg="{{ lookup('joined', said.stdout) }}"
  vars: { who: "{{ said.stdout }}" }`;
    const run = await play(tasks, { files: { 'lookup_plugins/joined.py': lookup }, header: 'vars: { who: me }' });
    expect(messages(run).slice(0, 2)).toEqual(['a-me', 'a=me']);
    expect(run.stdout).toContain('"msg": "b+me"');
    expect(messages(run).at(-1)).toBe('{{ 6 * 7 }}-{{ 6 * 7 }}');
  });

  it('runs the lookups of two hosts side by side, and refuses one that leads back to itself', async () => {
    const meeting = `
import glob, time
from ansible.plugins.lookup import LookupBase
class LookupModule(LookupBase):
    def run(self, terms, variables=None, **keywords):
        open('met.' + variables['inventory_hostname'], 'w').close()
        deadline = time.time() + 60
        while len(glob.glob('met.*')) < 2 and time.time() < deadline:
            time.sleep(0.05)
        return ['%d %s' % (len(glob.glob('met.*')), variables[terms[0]])]
`;
    const hosts = JSON.stringify({ all: { hosts: { a: LOCAL, b: LOCAL } } });
    const run = await play(printing("lookup('meet', 'slow')", 'circle'), {
      files: { 'lookup_plugins/meet.py': meeting, 'hosts.json': hosts },
      header: `vars: { slow: "{{ lookup('pipe', 'echo x >> log; echo said') }}", circle: "{{ lookup('meet', 'circle') }}" }`,
    });
    const refusal = expect.stringContaining('ecursive loop');
    expect(messages(run)).toEqual(['2 said', '2 said', refusal, refusal]);
    expect(run.read('log')).toBe('x\nx\n');
  });

  it("can use Ansible's Jinja environment", async () => {
    const table = "json=pass_context(lambda c, x: c.environment.call_filter('to_json', c[x], context=c))";
    const files = { 'filter_plugins/f.py': filters('from jinja2 import pass_context', table) };
    expect(messages(await play(printing("'inventory_hostname' | json"), { files }))).toEqual(['"h"']);
  });

  it('can look at an undefined value, and pass it on', async () => {
    const table = 'unset=lambda x: isinstance(x, Undefined), same=lambda x: x, text=str';
    const files = { 'filter_plugins/f.py': filters('from jinja2 import Undefined', table) };
    const run = await play(printing('nope | unset', "nope | same | default('d')", 'nope | text'), { files });
    expect(messages(run)).toEqual([true, 'd', expect.stringContaining("'nope' is undefined")]);
  });

  it('comes from a collection, by its full name or by a short one that ansible-core routes', async () => {
    const files = {
      'filter_plugins/f.py': filters('from jinja2 import pass_context', 'var=pass_context(lambda c, n: c[n])'),
    };
    const tasks = printing(
      "'1h 2m' | community.general.to_seconds",
      "'52:54:00' | random_mac",
      "'10.0.0.1' is ansible.utils.private",
      "query('community.general.dependent', {'a': [1]}, {'b': '[item.a + 1]'})",
      "'inventory_hostname' | var",
    );
    expect(messages(await play(tasks, { files }))).toEqual([
      '3720.0',
      expect.stringMatching(/^52:54:00(:\w\w){3}$/),
      true,
      [{ a: 1, b: 2 }],
      'h',
    ]);
  });
});

it('runs JavaScript filters, tests and lookups with no Python', async () => {
  const python = tripwire();
  const files = {
    'filter_plugins/f.js': `exports.with_port = (name, { port = 80 } = {}) => ({ address: name + ':' + port });
exports.broken = () => { throw new Error('no good'); };
exports.late = async () => 1;
exports.code = () => process.exit;`,
    'test_plugins/t.cjs': 'exports.short = (text, most) => text.length <= most;',
    'lookup_plugins/l.js': 'exports.tagged = (terms, { tag }, { variable }) => terms.map((t) => t + variable(tag));',
  };
  const tasks = printing(
    "('a' | with_port(port=443)).address",
    "'abc' is short 3",
    "query('tagged', 'x', 'y', tag='inventory_hostname')",
    '1 | broken',
    '1 | late',
    '1 | code',
    'nope | with_port',
  );
  const run = await play(tasks, { files, env: python.env });
  expect(messages(run)).toEqual([
    'a:443',
    true,
    ['xh', 'yh'],
    "the filter 'broken' failed: no good",
    expect.stringContaining('returned a promise'),
    expect.stringContaining('not data'),
    expect.stringContaining("'nope' is undefined"),
  ]);
  expect(run.stdout).toMatch(/Thrown in \S+f\.js:2/);
  expect(python.started()).toBe(false);
});
