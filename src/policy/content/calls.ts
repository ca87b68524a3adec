// The module and arguments of a task, whether or not the module is installed.
import { optionNames } from '../../modules/arguments';
import type { ModuleDeclaration } from '../../modules/module';
import { FREE_FORM, readAction } from '../../playbook/action';
import type { Mapping } from '../../playbook/mapping';
import type { OpenLibrary } from '../../project/survey/open-library';
import { pyStr } from '../../python/repr';
import { type Dict, isDict } from '../../python/values';
import { placeOfKey, writtenScalar } from '../../yaml/places';
import type { Argument, Call } from './model';

export function readCall(task: Mapping, collections: readonly string[], library: OpenLibrary): Call {
  const action = readAction(task, library, collections);
  const name = pyStr(action.name);
  const native = library.native(name, collections);
  const args = action.args.filter(isDict).flatMap((layer) => argumentsIn(layer, task, action.key, native));
  return { module: library.fullName(name, collections), native, args };
}

/** A `key=value` pair has no place of its own, so it gets that of the line that holds it. */
function argumentsIn(layer: Dict, task: Mapping, moduleKey: string, native: ModuleDeclaration | undefined): Argument[] {
  const written = task.dict.get(moduleKey);
  return Array.from(layer, ([key, value]) => {
    const spelling = pyStr(key);
    const option = spelling === FREE_FORM ? native?.freeForm : native && optionNames(native.options).get(spelling);
    // `action` with a mapping is copied into its layer, and only the original has places.
    const home = isDict(written) && !placeOfKey(layer, key) && written.has(key) ? written : layer;
    const place = placeOfKey(home, key);
    const scalar = place ? writtenScalar(home, key) : writtenScalar(task.dict, moduleKey);
    return {
      spelling,
      option: option ?? spelling,
      value,
      place: place ?? task.placeOf(moduleKey),
      source: scalar?.source,
    };
  });
}
