// Where loaded values were written. Kept beside the values, so that the values stay plain.
import type { Place } from '../errors/error';
import type { Dict, Value } from '../python/values';

export interface WrittenScalar {
  /** As it stands in the file, with its quotes. */
  readonly source: string;
  readonly style: 'plain' | 'single' | 'double' | 'block';
}

/** Turns offsets into places. Lines are counted on first use, since most files never need them. */
export class SourceText {
  private lineStarts?: number[];

  constructor(
    readonly file: string,
    readonly text: string,
    private readonly secret = false,
  ) {}

  placeAt(offset: number): Place {
    const starts = (this.lineStarts ??= [0, ...Array.from(this.text.matchAll(/\n/g), (end) => end.index + 1)]);
    let low = 0;
    let high = starts.length;
    while (high - low > 1) {
      const middle = (low + high) >>> 1;
      if (starts[middle]! <= offset) low = middle;
      else high = middle;
    }
    const place = { file: this.file, line: low + 1, column: offset - starts[low]! + 1 };
    return this.secret ? place : { source: this.text, ...place };
  }
}

export interface EntryLayout {
  readonly key: number;
  readonly value: number;
  readonly end: number;
  /** Only for a scalar. */
  readonly style?: WrittenScalar['style'];
}

export interface Layout {
  readonly source: SourceText;
  readonly start: number;
  readonly entries?: ReadonlyMap<Value, EntryLayout>;
  readonly items?: readonly number[];
}

export const layouts = new WeakMap<Dict | readonly Value[], Layout>();
const notedPlaces = new WeakMap<Dict, Map<Value, Place | undefined>>();
const parts = new WeakMap<Dict, readonly Dict[]>();

export function placeOf(container: Value | undefined): Place | undefined {
  const layout = container instanceof Map || Array.isArray(container) ? layouts.get(container) : undefined;
  return layout?.source.placeAt(layout.start);
}

export function placeOfKey(dict: Dict, key: Value): Place | undefined {
  const layout = layouts.get(dict);
  return placeIn(layout, layout?.entries?.get(key)?.key);
}

/** Where a variable was defined, also in a dictionary that was put together from others. */
export function placeOfVariable(variables: Dict, name: Value): Place | undefined {
  const noted = notedPlaces.get(variables)?.get(name) ?? placeOfKey(variables, name);
  if (noted) return noted;
  const part = parts.get(variables)?.findLast((candidate) => candidate.has(name));
  return part && placeOfVariable(part, name);
}

/** For a variable that was not read from a YAML mapping, such as one of an INI inventory or of `set_fact`. */
export function notePlace(variables: Dict, name: Value, place: Place | undefined): void {
  const places = notedPlaces.get(variables) ?? new Map<Value, Place | undefined>();
  notedPlaces.set(variables, places.set(name, place));
}

/** The entries of several dictionaries, the last winning, each still knowing its place. */
export function joinVariables(sources: readonly Dict[], keeps: (name: Value) => boolean = () => true): Dict {
  const joined: Dict = new Map(sources.flatMap((source) => [...source]).filter(([name]) => keeps(name)));
  if (joined.size > 0) parts.set(joined, sources);
  return joined;
}

export function placeOfItem(list: readonly Value[], index: number): Place | undefined {
  const layout = layouts.get(list);
  return placeIn(layout, layout?.items?.[index]);
}

export function writtenScalar(dict: Dict, key: Value): WrittenScalar | undefined {
  const layout = layouts.get(dict);
  const entry = layout?.entries?.get(key);
  if (!layout || !entry?.style) return undefined;
  return { source: layout.source.text.slice(entry.value, entry.end), style: entry.style };
}

function placeIn(layout: Layout | undefined, offset: number | undefined): Place | undefined {
  return offset === undefined ? undefined : layout?.source.placeAt(offset);
}
