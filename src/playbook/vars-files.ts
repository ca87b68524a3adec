import { resolve } from 'node:path';
import { type Place, TsibleError } from '../errors/error';
import { pyStr } from '../python/repr';
import type { Dict, Value } from '../python/values';
import { isFile } from '../sources/files';
import { expandHome } from '../sources/home';
import { UndefinedError } from '../templating/templar';
import type { Written } from './model';

export interface VarsFileReading {
  readonly folder: string;
  readonly load: (file: string, place: Place) => Dict;
  /** Until a host is known a name may still come out wrong, so a missing file is no error yet. */
  readonly required: boolean;
  /** Renders a name, which may use the variables of the files before it. */
  readonly render: (name: Value, earlier: readonly Dict[]) => Value;
}

/**
 * A play's `vars_files`. An entry that is a list means the first of them that exists.
 * A name that uses a variable which is not known yet, such as a fact before it is gathered, is passed over.
 */
export function readVarsFiles(entries: readonly Written[], reading: VarsFileReading): Dict[] {
  const { folder, load, render, required } = reading;
  const layers: Dict[] = [];
  for (const { value, place } of entries) {
    const names = renderIfKnown(() => render(value, layers));
    if (names === undefined) continue;
    const candidates = (Array.isArray(names) ? names : [names]).flatMap((name) => {
      const wanted = expandHome(pyStr(name));
      return [resolve(folder, 'vars', wanted), resolve(folder, wanted)];
    });
    const file = candidates.find(isFile);
    if (file) layers.push(load(file, place));
    else if (required)
      throw new TsibleError(`vars file ${pyStr(names)} was not found`, { code: 'source-missing', place });
  }
  return layers;
}

function renderIfKnown(render: () => Value): Value | undefined {
  try {
    return render();
  } catch (error) {
    if (error instanceof UndefinedError) return undefined;
    throw error;
  }
}
