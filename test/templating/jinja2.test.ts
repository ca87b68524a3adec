// Generated expressions and templates give what Python's Jinja2 gives, or fail where it fails.
import fc from 'fast-check';
import { describe, test } from 'vitest';
import { parseJson } from '../../src/python/json';
import type { Dict } from '../../src/python/values';
import { renderCompiled, type EnvironmentHost } from '../../src/templating/environment';
import { FILE_SYNTAX } from '../../src/templating/language/syntax';
import { adjustedSyntax, TemplateCache } from '../../src/templating/sources';
import { expectSameAsPython, hasPythonModule } from './python';
import { templarOver } from './render';

const SEED = Number(process.env.FUZZ_SEED ?? 20240305);
const VARIABLES = `{"n": 7, "big": 12345678901234567890, "f": 2.5, "s": "a b-c", "t": " Été 😀\\n x ", "nil": null,
  "l": [3, 1, 2], "w": ["b", "A", "a"], "d": {"a": 1, "b": [2]}, "rows": [{"k": 2, "v": "x"}, {"k": 1, "v": "Y"}]}`;

// Ansible's changes to plain Jinja2: undefined chains, none prints as nothing, and filters give lists.
const JINJA2 = `
import functools, jinja2, collections.abc as abc
class Missing(jinja2.StrictUndefined):
    def __getattr__(self, name):
        if name.startswith('__') or name == 'jinja_pass_arg': raise AttributeError(name)
        return self
    def __getitem__(self, key): return self
    __repr__ = jinja2.Undefined._fail_with_undefined_error
def unroll(value):
    return list(value) if isinstance(value, (abc.Iterator, abc.MappingView, range)) else value
def unrolling(function):
    return functools.wraps(function)(lambda *args, **keywords: unroll(function(*args, **keywords)))
@functools.cache
def environment(trim, lstrip):
    finalize = jinja2.pass_context(lambda context, value: '' if value is None else unroll(value))
    made = jinja2.Environment(undefined=Missing, optimized=False, trim_blocks=trim, lstrip_blocks=lstrip, finalize=finalize)
    made.filters = {name: unrolling(function) for name, function in made.filters.items()}
    return made
def answer(given):
    source, trim, lstrip = given
    text = environment(trim, lstrip).from_string(source).render(json.loads(${JSON.stringify(VARIABLES)}))
    return 'SKIP' if ' at 0x' in text or 'j)' in text else text
`;

type Case = [source: string, trimBlocks: boolean, lstripBlocks: boolean];

function ours([source, trimBlocks, lstripBlocks]: Case) {
  const compiled = new TemplateCache().compile(source, adjustedSyntax(FILE_SYNTAX, { trimBlocks, lstripBlocks }));
  const templar = templarOver(parseJson(VARIABLES) as Dict) as EnvironmentHost;
  return renderCompiled(compiled, templar, { conversion: 'none' });
}

const pick = (choices: string, separator = ' ') => fc.constantFrom(...choices.split(separator));

/** One of the forms, with each capital between angle brackets replaced by something of that kind. */
function filled(forms: string[], kinds: Record<string, fc.Arbitrary<string>>) {
  return fc.constantFrom(...forms).chain((form) => {
    const parts = form.split(/<([A-Z])>/).map((part, index) => (index % 2 ? kinds[part] : fc.constant(part)));
    return fc.tuple(...parts).map((pieces) => pieces.join(''));
  });
}

const LEAVES = {
  I: pick('0 1 2 3 5 12 -1 -2'),
  N: pick('0 1 2 7 -3 n big f 0.1 0.5 -1.5 2.675 1e16 1e-5 100.0 true 255 9007199254740993'),
  S: pick(`''|'a'|'b'|s|t|'Ab cD'|'a,b,,c'|'12'|' 3.5 '|"it's"|'ß'|'x\\ty'|'well-known long-ish words--and more'`, '|'),
  L: pick('[]|l|w|[1.5, 1]|[[1], [0, 2]]|[none]|range(4)|(1, 2)', '|'),
  D: pick("{}|d|{1: 'x', 0: 'y'}|rows[0]", '|'),
};

const FORMS = {
  N: `<N> + <N>; <N> - <N>; <N> * <N>; <N> / <N>; <N> // <N>; <N> % <N>; (<I> ** <I>); -(<N>); (<N>); (<N>) | abs; (<N>) | round;
    (<N>) | round(<I>); (<N>) | round(1, 'floor'); (<N>) | round(0, 'ceil'); (<X>) | int; (<X>) | float; (<S>) | int(base=16); (<X>) | length;
    (<L>) | sum; (<S>).find(<S>); (<S>).rfind(<S>, <I>); (<S>).count(<S>, <I>, <I>); (<S>) | wordcount; (<L>).index(<X>); (<L>).count(<X>)`,
  S: `<X> ~ <X>; <S> + <S>; (<S>) * <I>; (<S>)[<I>:<I>]; (<S>)[::<I>]; (<S>)[<I>]; (<X>) | string; (<X>) | upper; (<X>) | lower; (<S>) | title;
    (<S>) | capitalize; (<S>) | trim; (<S>) | trim(<S>); (<S>) | center(<I>); (<S>) | indent(<I>, <B>, <B>); (<S>) | truncate(<I>, <B>, '.', 0);
    (<S>) | wordwrap(<I>, <B>); (<S>) | replace(<S>, <S>, <I>); (<S>) | reverse; (<L>) | join(<S>); (<S>).title(); (<S>).swapcase();
    (<S>).rstrip(<S>); (<S>).zfill(<I>); (<S>).center(<I>, '*'); (<S>).rjust(<I>); (<S>).expandtabs(<I>); (<S>).join(<L>); (<S>).removesuffix(<S>);
    '%s|%r' % (<X>, <X>); '%5.2f %+d' % (<N>, <N>); '%g %e' % (<N>, <N>); '%#x %-4s|' | format(<N>, <S>); '%05d %.3s' % (<N>, <S>); '%#.3g' % (<N>,);
    '{} {!r}'.format(<X>, <X>); '{:>8.3f}|{:,}'.format(<N>, <N>); '{:010,.1f} {:.2}'.format(<N>, <N>); '{0:^7} {0:.0%}'.format(<N>);
    '{:*<6.2}|{a:#06b}'.format(<S>, a=<I>); (<S>) | urlencode; (<D>) | urlencode; (<N>) | abs | filesizeformat(<B>); [<L>, <D>, <S> * 12] | pprint`,
  L: `[<X>, <X>]; (<X>, <X>); (<L>) | list + (<L>) | list; (<L>) | list * <I>; ((<L>) | list)[<I>:<I>:<I>]; (<L>) | sort; (<L>) | sort(<B>, <B>); (<X>) | list;
    (<L>) | reverse; w | unique(<B>); (<L>) | batch(2, <X>); (<L>) | slice(<I>); (<L>) | map('string'); (<L>) | select; (<L>) | reject('gt', <N>);
    (<S>).split(); (<S>).split(<S>, <I>); (<S>).rsplit(none, <I>); (<S>).rsplit(<S>, <I>); (<S>).splitlines(<B>); (<S>).partition(<S>); (<S>).rpartition(<S>);
    (<D>) | dictsort; (<D>).items() | list; (<D>).values() | list; rows | map(attribute='k'); rows | groupby('v'); rows | sort(attribute='v,k');
    rows | selectattr('k', 'eq', <N>); range(<I>, <I>, <I>) | list`,
  D: `{<S>: <X>, <I>: <X>}; dict(<D>, a=<X>); {<N>: 1, <N>: 2}`,
  B: `<X> == <X>; <X> != <X>; <N> < <N> <= <N>; <S> > <S>; (<L>) >= (<L>); <X> in <L>; <S> not in <S>; <S> in <D>; not <X>; (<N>) is odd; (<X>) is string;
    (<X>) is number; (<X>) is mapping; (<X>) is sequence; (<X>) is not none; (<N>) is divisibleby <N>; (<S>).startswith(<S>, <I>); (<S>).istitle();
    (<S>).isdigit(); (<S>) is lower; missing.a is defined; (<D>).a is defined`,
  X: `<N>; <S>; <L>; <D>; (<B>); none; (<X> or <X>); (<X> and <X>); (<X> if <X> else <X>); (<L>) | first | default(0); (<L>) | max | default(0);
    (<D>).get(<S>, <X>); (<D>)[<S>] | default(<X>); (<X>) | default(<X>, true); missing | default(<X>); (<X> + <X>); (<X> * <I>)`,
};

function expressions(depth: number): Record<string, fc.Arbitrary<string>> {
  if (depth === 0) return { ...LEAVES, B: pick('true false'), X: fc.oneof(...Object.values(LEAVES)) };
  const simpler = expressions(depth - 1);
  const kinds = Object.entries(FORMS).map(([kind, forms]) => {
    return [kind, fc.oneof(simpler[kind], { arbitrary: filled(forms.split(/;\s+/), simpler), weight: 2 })];
  });
  return { I: LEAVES.I, ...Object.fromEntries(kinds) };
}

const STATEMENTS = [
  '<T><T>',
  '<T><T><T>',
  '{{<M> <V> <M>}}',
  '{#<P> note <P>#}',
  '<O> if <V> <C><T><O> elif <V> <C><T><O> else <C><T><O> endif <C>',
  '<O> for <A> in <Q> <C><T>{{ loop.index }}{{ loop.last }}<O> else <C><T><O> endfor <C>',
  '<O> for <A> in l if <A> > 1 <C><T>{{ loop.revindex }}<O> endfor <C>',
  '<O> set <A> = <V> <C>',
  '<O> set <A> <C><T><O> endset <C>',
  '<O> with <A> = <V> <C><T><O> endwith <C>',
  '<O> filter upper <C><T><O> endfilter <C>',
  '<O> raw %}<W>{{ x }}<W><O> endraw <C>',
  '<O> macro m(<A>, k=<V>) <C><T>{{ k }}<O> endmacro <C>{{ m(<V>) }}',
  '<O> macro c() <C>{{ caller(1) }}<O> endmacro <C><O> call(<A>) c() <C><T><O> endcall <C>',
];

function templates(depth: number): fc.Arbitrary<string> {
  const kinds = {
    W: pick('| |\n|  \n  |\n\n|a\n\t|b |\r\n', '|'),
    O: pick('{% {% {%- {%+'),
    C: pick('%} %} -%} +%}'),
    M: pick('||-', '|'),
    P: pick('||-|+', '|'),
    A: pick('n s'),
    V: pick('n s f 0 nil w'),
    Q: pick('l [] d'),
  };
  const simplest = fc.oneof(kinds.W, filled(['<W>{{ <V> }}'], kinds));
  return depth === 0
    ? simplest
    : fc.oneof(simplest, { arbitrary: filled(STATEMENTS, { ...kinds, T: templates(depth - 1) }), weight: 5 });
}

describe.skipIf(!hasPythonModule('jinja2', 'python3-jinja2'))('compared with Jinja2', () => {
  test.each(Object.keys(FORMS))('expressions of kind %s', (kind) => {
    const samples = [1, 2].flatMap((depth) =>
      fc.sample(expressions(depth)[kind], { seed: SEED, numRuns: 700, unbiased: true }),
    );
    const cases = [...new Set(samples)].map((expression): Case => [`{{ [${expression}] }}`, true, false]);
    expectSameAsPython(JINJA2, cases, ours);
  });

  test('statements and whitespace control', () => {
    // Reading the names first keeps Jinja from treating a name as undefined until a later `set` is reached.
    const source = templates(3).map((text) => `{% set first = n ~ s %}${text}.`);
    const cases = fc.sample(fc.tuple(source, fc.boolean(), fc.boolean()), {
      seed: SEED,
      numRuns: 1000,
      unbiased: true,
    });
    expectSameAsPython(JINJA2, cases, ours);
  });
});
