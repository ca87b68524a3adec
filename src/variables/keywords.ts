import { TsibleError } from '../errors/error';
import { coerce } from '../modules/coerce';
import type { WrittenKeyword } from '../playbook/model';
import { pyStr } from '../python/repr';
import type { Value } from '../python/values';
import { OMIT, type Templar } from '../templating/templar';

/** Reads keywords, which may be templates, as their types. One that is unset or empty is `undefined`. */
export class Keywords {
  constructor(
    private readonly written: ReadonlyMap<string, WrittenKeyword>,
    private readonly templar: Templar,
  ) {}

  value(name: string): Value | undefined {
    const value = this.rendered(name);
    return value === '' || value === null ? undefined : value;
  }

  text(name: string): string | undefined {
    const value = this.value(name);
    return value === undefined ? undefined : pyStr(value);
  }

  flag(name: string): boolean | undefined {
    return this.converted(name, this.rendered(name) ?? undefined, 'bool', 'true or false') as boolean | undefined;
  }

  number(name: string): number | undefined {
    return this.converted(name, this.value(name), 'float', 'a number') as number | undefined;
  }

  list(name: string): Value[] {
    return [this.value(name) ?? []].flat(2);
  }

  /** As it came out, even if that is empty. `omit` gives way to the keyword of the block or play around. */
  rendered(name: string): Value | undefined {
    for (let written = this.written.get(name); written; written = written.inherited) {
      const value = this.templar.render(written.value);
      if (value !== OMIT) return value;
    }
    return undefined;
  }

  private converted(name: string, value: Value | undefined, type: 'bool' | 'float', wanted: string): Value | undefined {
    if (value === undefined) return undefined;
    const converted = coerce(typeof value === 'string' && type === 'float' ? value.replace(/%$/, '') : value, type);
    if (converted !== undefined) return converted;
    throw new TsibleError(`the field '${name}' has an invalid value (${pyStr(value)}): it must be ${wanted}`, {
      code: 'keyword-value',
      place: this.written.get(name)?.place,
    });
  }
}
