import { mergeValues } from '../ansible/merge';
import type { Value } from '../python/values';
import type { Variables } from '../templating/templar';

/** One source of variables. A `Dict` is one. */
export interface Layer {
  get(name: string): Value | undefined;
  keys(): Iterable<Value>;
}

/** Variables that are looked up where they stand, never copied. The last layer that has a name wins. */
export class Layers implements Variables {
  constructor(
    private readonly layers: readonly Layer[],
    /** `hash_behaviour = merge`: dictionaries of one name are merged, not replaced. */
    private readonly merging = false,
  ) {}

  get(name: string): Value | undefined {
    if (this.merging) return this.merged(name);
    for (let index = this.layers.length - 1; index >= 0; index--) {
      const value = this.layers[index]!.get(name);
      if (value !== undefined) return value;
    }
    return undefined;
  }

  names(): Set<string> {
    const names = this.layers.flatMap((layer) => [...layer.keys()]);
    return new Set(names.filter((name) => typeof name === 'string'));
  }

  /** These variables with more on top. */
  with(...layers: Layer[]): Layers {
    return new Layers([...this.layers, ...layers], this.merging);
  }

  private merged(name: string): Value | undefined {
    const values = this.layers.map((layer) => layer.get(name)).filter((value) => value !== undefined);
    return values.length === 0 ? undefined : values.reduce(mergeValues);
  }
}

export type Formulas<Subject> = ReadonlyMap<string, (subject: Subject) => Value | undefined>;

export function formulas<Subject>(table: Record<string, (subject: Subject) => Value | undefined>): Formulas<Subject> {
  return new Map(Object.entries(table));
}

/** Variables that are worked out only when a template asks for them. */
export class ComputedLayer<Subject> implements Layer {
  constructor(
    private readonly table: Formulas<Subject>,
    private readonly subject: Subject,
  ) {}

  get(name: string): Value | undefined {
    return this.table.get(name)?.(this.subject);
  }

  keys(): string[] {
    return [...this.table.keys()].filter((name) => this.get(name) !== undefined);
  }
}
