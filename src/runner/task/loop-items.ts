// The items of a loop, and the variables that go with each.
import { TsibleError } from '../../errors/error';
import type { Loop } from '../../playbook/model';
import { Tainted, untainted } from '../../ansible/marked';
import { pyStr, typeName } from '../../python/repr';
import { type Dict, type Value, dictOf } from '../../python/values';
import type { Templar } from '../../templating/templar';
import { Keywords } from '../../variables/keywords';

export interface LoopPlan {
  /** For each item, the variables that its result repeats. */
  readonly items: readonly Dict[];
  /** The items that hold marked text, with the marks. */
  readonly stored: ReadonlyMap<Dict, Value>;
  readonly variable: string;
  readonly tainted: boolean;
  readonly pauseSeconds: number;
}

export function planLoop(loop: Loop, action: string, templar: Templar): LoopPlan {
  const marked = itemValues(loop, action, templar);
  const values = marked.map((item) => templar.render(item));
  const { place } = loop.items;
  const control = new Keywords(
    new Map([...loop.control].map(([key, value]) => [pyStr(key), { value, place }])),
    templar,
  );
  const variable = control.text('loop_var') ?? 'item';
  const indexVariable = control.text('index_var');
  const extended = control.flag('extended') ?? false;
  const withAll = control.flag('extended_allitems') ?? true;
  const items = values.map((value, index) => {
    const variables: Dict = new Map([[variable, value]]);
    variables.set('ansible_loop_var', variable);
    if (indexVariable) variables.set(indexVariable, index).set('ansible_index_var', indexVariable);
    if (extended) variables.set('ansible_loop', loopDetails(values, index, withAll));
    return variables;
  });
  const stored = new Map(
    items.flatMap((item, index) => (values[index] === marked[index] ? [] : [[item, marked[index]!]])),
  );
  return { items, stored, variable, tainted: templar.tainted, pauseSeconds: control.number('pause') ?? 0 };
}

/** An item's variables as templates are to see them. */
export function itemLayer(plan: LoopPlan, plain: Dict): Dict {
  const variables = plan.stored.has(plain) ? new Map(plain).set(plan.variable, plan.stored.get(plain)!) : plain;
  if (!plan.tainted) return variables;
  return new Map([...variables].map(([name, value]) => [name, new Tainted(value)]));
}

function itemValues({ lookup, items: { value, place } }: Loop, action: string, templar: Templar): Value[] {
  if (lookup) return templar.loopItems(lookup, value, place, action);
  const items = templar.renderToStore(value);
  if (Array.isArray(items)) return items;
  throw new TsibleError(
    `Invalid data passed to 'loop', it requires a list, got this instead: ${pyStr(untainted(items))}.`,
    {
      code: 'keyword-value',
      place,
      hint:
        typeName(items) === 'dict'
          ? 'Pass a dictionary through dict2items.'
          : 'For a lookup, use query() or wantlist=True.',
    },
  );
}

function loopDetails(values: Value[], index: number, withAll: boolean): Dict {
  const { length } = values;
  return dictOf({
    allitems: withAll ? values : undefined,
    index: index + 1,
    index0: index,
    first: index === 0,
    last: index === length - 1,
    length,
    revindex: length - index,
    revindex0: length - index - 1,
    nextitem: values[index + 1],
    previtem: values[index - 1],
  });
}
