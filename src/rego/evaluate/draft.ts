import { type Place, TsibleError } from '../../errors/error';
import { RegoObject, RegoSet, type Value, equal, identity, show } from '../values';

const LONGEST_SHOWN = 60;

/** A document that rules are still adding to: one value, a set, or an object of further drafts. */
export class Draft {
  private value?: Value;
  private members?: RegoSet;
  private fields?: Map<unknown, readonly [Value, Draft]>;

  /** @param name The rule that a conflict is blamed on. */
  constructor(private readonly name: () => string) {}

  get hasValue(): boolean {
    return this.value !== undefined;
  }

  put(value: Value, place: Place | undefined): void {
    if (this.members ?? this.fields) throw this.mixed(place);
    if (this.value !== undefined && !equal(this.value, value)) {
      const both = [this.value, value].map((one) => show(one).slice(0, LONGEST_SHOWN)).join(' and ');
      const hint = "It must not produce multiple outputs. Use 'else' to rank them, or 'contains' to collect them.";
      throw new TsibleError(`${this.name()} has conflicting values: ${both}`, { code: 'policy', place, hint });
    }
    this.value = value;
  }

  asSet(place: Place | undefined): RegoSet {
    if (this.hasValue || this.fields) throw this.mixed(place);
    return (this.members ??= new RegoSet());
  }

  asObject(place: Place | undefined): Map<unknown, readonly [Value, Draft]> {
    if (this.hasValue || this.members) throw this.mixed(place);
    return (this.fields ??= new Map<unknown, readonly [Value, Draft]>());
  }

  field(key: Value, place: Place | undefined): Draft {
    const fields = this.asObject(place);
    const known = fields.get(identity(key));
    if (known) return known[1];
    const draft = new Draft(() => `${this.name()}[${show(key)}]`);
    fields.set(identity(key), [key, draft]);
    return draft;
  }

  finish(): Value | undefined {
    if (!this.fields) return this.members ?? this.value;
    const object = new RegoObject();
    for (const [key, draft] of this.fields.values()) {
      const value = draft.finish();
      // Only the outermost set or object exists with nothing in it.
      const isEmpty = !draft.hasValue && (value as RegoSet | RegoObject | undefined)?.size === 0;
      if (value !== undefined && !isEmpty) object.set(key, value);
    }
    return object;
  }

  private mixed(place: Place | undefined): TsibleError {
    return new TsibleError(`${this.name()} has conflicting values of different kinds`, { code: 'policy', place });
  }
}
