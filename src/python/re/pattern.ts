// Python's `re`.
import { TextBuilder } from '../text-builder';
import { Match } from './match';
import { type Ending, Matcher, nextPosition, splitsPair } from './matcher';
import { parsePattern } from './parse';
import { execute } from './execute';
import { regExpSource } from './regexp-source';
import { parseReplacement, type Replacement } from './replacement';
import { harmlessLength, isHarmless, isTiming, TimeUp, withTimeLimit } from './runaway';
import { readable } from './scanner';
import { PatternError, type PatternFlags, type Tree } from './tree';

export { Match, PatternError, type PatternFlags };

const CACHE_SIZE = 2000;
/** Held weakly, since a pattern may quote a password, which must not outlive its run. */
let held = new WeakRef(new Map<string, Pattern>());

export function compilePattern(source: string, flags: PatternFlags = {}): Pattern {
  const key =
    [flags.ignoreCase, flags.multiline, flags.dotAll, flags.bytes].map((on) => (on ? 1 : 0)).join('') + source;
  let cache = held.deref();
  if (!cache) held = new WeakRef((cache = new Map<string, Pattern>()));
  let pattern = cache.get(key);
  if (!pattern) {
    if (cache.size >= CACHE_SIZE) cache.clear();
    pattern = new Pattern(source, flags);
    cache.set(key, pattern);
  }
  return pattern;
}

export function escapePattern(text: string): string {
  return text.replace(/[()[\]{}?*+\-|^$\\.&~# \t\n\r\v\f]/g, '\\$&');
}

export class Pattern {
  /** How many capturing groups it has. */
  readonly groups: number;
  readonly groupIndex: ReadonlyMap<string, number>;
  private readonly regExps?: Readonly<Record<'search' | 'match' | 'fullmatch', RegExp>>;
  private readonly harmlessLength: number;
  private builtMatcher?: Matcher;
  private lastReplacement?: { template: string; parts: Replacement };
  /** Remembered so that a fleet with the same file waits once, not once a host. */
  private runaway?: { subject: string; seconds: number };

  constructor(
    readonly source: string,
    private readonly flags: PatternFlags,
    /** Given for a pattern in another syntax. */
    private readonly tree: Tree = parsePattern(source, flags),
  ) {
    this.groups = this.tree.groups;
    this.groupIndex = this.tree.groupIndex;
    this.harmlessLength = harmlessLength(this.tree.root);
    const native = regExpSource(this.tree.root);
    if (native === undefined) return;
    this.regExps = {
      search: new RegExp(native, 'ug'),
      match: new RegExp(native, 'uy'),
      fullmatch: new RegExp(`${native}$`, 'uy'),
    };
  }

  search(subject: string, from = 0): Match | undefined {
    return this.guard(subject, () => this.find('search', subject, from));
  }

  match(subject: string, from = 0): Match | undefined {
    return this.guard(subject, () => this.find('match', subject, from));
  }

  fullmatch(subject: string): Match | undefined {
    return this.guard(subject, () => this.find('fullmatch', subject, 0));
  }

  finditer(subject: string): Match[] {
    return this.guard(subject, () => [...this.matches(subject, 0)]);
  }

  /** Each whole match, or its only group, or an array of its groups. */
  findall(subject: string): (string | string[])[] {
    return this.finditer(subject).map((match) => {
      const groups = match.groups().map((text) => text ?? '');
      return groups.length > 1 ? groups : (groups[0] ?? match.group());
    });
  }

  /** The new text and the number of replacements. A `count` of 0 means all. */
  subn(replacement: string | ((match: Match) => string), subject: string, count = 0): [string, number] {
    // A bad template is an error even when nothing matches.
    if (typeof replacement === 'string') this.replacement(replacement);
    return this.guard(subject, () => {
      const replaced = new TextBuilder();
      let made = 0;
      let copied = 0;
      for (const match of this.matches(subject, count)) {
        const text = typeof replacement === 'string' ? match.expand(replacement) : replacement(match);
        replaced.add(subject.slice(copied, match.start()));
        replaced.add(text);
        made++;
        copied = match.end();
      }
      return [replaced.text() + subject.slice(copied), made];
    });
  }

  split(subject: string, maxSplit = 0): (string | null)[] {
    return this.guard(subject, () => {
      const pieces: (string | null)[] = [];
      let copied = 0;
      for (const match of this.matches(subject, maxSplit)) {
        pieces.push(subject.slice(copied, match.start()), ...match.groups());
        copied = match.end();
      }
      return [...pieces, subject.slice(copied)];
    });
  }

  replacement(template: string): Replacement {
    if (this.lastReplacement?.template !== template) {
      this.lastReplacement = { template, parts: parseReplacement(template, this.tree, this.flags.bytes ?? false) };
    }
    return this.lastReplacement.parts;
  }

  /** Runs `work`, which searches each of the `lines` of `subject`, under one time limit. */
  guardLines<Result>(subject: string, lines: { count: number; longest: number }, work: () => Result): Result {
    const harmless = lines.longest <= this.harmlessLength && isHarmless(this.tree.root, lines.longest, lines.count);
    return harmless ? work() : this.guard(subject, work);
  }

  /** Runs `work` under one time limit. Every method does so itself. */
  guard<Result>(subject: string, work: () => Result): Result {
    if (subject.length <= this.harmlessLength || isTiming()) return work();
    if (this.runaway?.subject === subject) throw this.stopped(`after ${this.runaway.seconds} seconds`);
    try {
      return withTimeLimit(subject.length, work);
    } catch (error) {
      if (error instanceof RangeError) throw this.stopped('when it ran out of memory');
      if (!(error instanceof TimeUp)) throw error;
      this.runaway = { subject, seconds: error.seconds };
      throw this.stopped(`after ${error.seconds} seconds`);
    }
  }

  private stopped(when: string): PatternError {
    const shown = readable(this.source, this.flags.bytes ?? false);
    return new PatternError(`the regular expression '${shown}' backtracks too much, and was stopped ${when}`, {
      hint: 'Look for a repeat inside a repeat, as in (a+)+, or for neighbouring repeats that can match the same text.',
    });
  }

  private *matches(subject: string, count: number): Generator<Match> {
    let match = this.find('search', subject, 0);
    for (let found = 1; match && count >= 0; found++) {
      yield match;
      if (found === count) return;
      const end = match.end();
      if (end > match.start()) match = this.find('search', subject, end);
      else match = this.findSlowly(subject, end, end, 'nonEmpty') ?? this.findAfter(subject, end);
    }
  }

  private findAfter(subject: string, position: number): Match | undefined {
    return this.find('search', subject, nextPosition(subject, position));
  }

  private find(how: 'search' | 'match' | 'fullmatch', subject: string, from: number): Match | undefined {
    const regExp = this.regExps?.[how];
    if (!regExp) {
      const lastStart = how === 'search' ? subject.length : from;
      return this.findSlowly(subject, from, lastStart, how === 'fullmatch' ? 'full' : 'any');
    }
    regExp.lastIndex = from;
    const found = execute(regExp, subject);
    if (!found) return undefined;
    const { index } = found;
    // V8 lets an empty match fall between the halves of one character.
    if (splitsPair(subject, index)) return this.findAfter(subject, index);
    return new Match(this, index, found, () => spansAt(regExp, subject, index));
  }

  private findSlowly(subject: string, from: number, to: number, ending: Ending): Match | undefined {
    const spans = this.matcher.find(subject, from, to, ending);
    if (!spans) return undefined;
    const texts: (string | undefined)[] = [];
    for (let at = 0; at < spans.length; at += 2) {
      texts.push(spans[at]! < 0 ? undefined : subject.slice(spans[at], spans[at + 1]));
    }
    return new Match(this, spans[0]!, texts, () => spans);
  }

  private get matcher(): Matcher {
    return (this.builtMatcher ??= new Matcher(this.tree));
  }
}

/** Matches again with the `d` flag, which would slow down every other match. */
function spansAt(regExp: RegExp, subject: string, index: number): number[] {
  const withIndices = new RegExp(regExp.source, 'duy');
  withIndices.lastIndex = index;
  return [...execute(withIndices, subject)!.indices!].flatMap((span) => span ?? [-1, -1]);
}
