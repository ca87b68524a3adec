// Values on their way to and from values.py, as JSON. Whatever JSON lacks is an object with one key, its type.
import { PyBytes } from '../../python/bytes';
import { PySet } from '../../python/collections';
import { PyDate } from '../../python/datetime';
import { Tainted, UserText, VaultText, hasDelimiters } from '../../ansible/marked';
import { PyRange } from '../../python/protocols';
import { TimeDelta } from '../../python/timedelta';
import { type Dict, LazyMapping, PyObject, Tuple, type Value, isDict, normalInt, tupleOf } from '../../python/values';
import { OMITTED } from '../../templating/language/finished';
import { Undefined } from '../../templating/language/undefined';
import { OMIT } from '../../templating/templar';

function tagged(type: string, content: Value): Dict {
  return new Map([[type, content]]);
}

/** The values of one call. A mapping such as `hostvars` stays here, and Python asks for what it reads. */
export class Wire {
  readonly mappings: LazyMapping[] = [];

  /** `unsafe` marks text so that Ansible's templar never renders it. */
  encode(value: Value, unsafe = false): Value {
    const inner = (item: Value): Value => this.encode(item, unsafe);
    if (typeof value === 'string') return unsafe && hasDelimiters(value) ? tagged('unsafe', value) : value;
    if (Array.isArray(value)) return value instanceof Tuple ? tagged('tuple', value.map(inner)) : value.map(inner);
    if (isDict(value)) {
      const pairs = [...value].map((pair) => pair.map(inner));
      return tagged('dict', pairs);
    }
    if (!(value instanceof PyObject)) return value;
    if (value instanceof LazyMapping && value.typeName !== 'dict') return this.byReference(value);
    if (value === OMITTED) return OMIT;
    if (value instanceof Undefined) return tagged('undefined', value.error().message);
    if (value instanceof PySet) return tagged('set', value.values.members.map(inner));
    if (value instanceof PyBytes) return tagged('bytes', value.bytes.toString('base64'));
    if (value instanceof PyRange) return tagged('range', [value.start, value.stop, value.step]);
    if (value instanceof TimeDelta) return tagged('timedelta', normalInt(value.micros));
    if (value instanceof PyDate) return tagged(value.typeName, [normalInt(value.micros), value.offset ?? null]);
    return inner(value.toData() ?? value.str());
  }

  /** Variables as they are stored, for Ansible's templar to render. Only what the user wrote stays a template. */
  encodeWritten(value: Value): Value {
    const inner = (item: Value): Value => this.encodeWritten(item);
    if (value instanceof UserText) return tagged('template', value.source);
    if (value instanceof VaultText) return tagged('vault', value.ciphertext);
    if (value instanceof Tainted) return inner(value.value);
    if (Array.isArray(value) && !(value instanceof Tuple)) return value.map(inner);
    if (!isDict(value)) return this.encode(value, true);
    const pairs = [...value].map(([key, item]) => [this.encode(key, true), inner(item)]);
    return tagged('dict', pairs);
  }

  byReference(mapping: LazyMapping): Value {
    return tagged('mapping', this.mappings.push(mapping) - 1);
  }

  readonly decode = (value: Value): Value => {
    if (Array.isArray(value)) return value.map(this.decode);
    if (!isDict(value)) return value;
    const [type, content] = [...value][0]!;
    const items = content as Value[];
    switch (type) {
      case 'dict':
        return new Map(items.map((pair) => this.decode(pair) as [Value, Value]));
      case 'template':
        return hasDelimiters(content as string) ? new UserText(content as string) : content;
      case 'tuple':
        return tupleOf(items.map(this.decode));
      case 'set':
        return new PySet(items.map(this.decode));
      case 'undefined':
        return Undefined.because(content as string);
      case 'bytes':
        return new PyBytes(Buffer.from(content as string, 'base64'));
      case 'timedelta':
        return new TimeDelta(BigInt(content as number));
      case 'date':
      case 'datetime':
        return new PyDate(type, BigInt(items[0] as number), (items[1] as number | null) ?? undefined);
      default:
        return this.mappings[content as number]!;
    }
  };
}
