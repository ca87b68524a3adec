import { resolve } from 'node:path';
import { ExitCode, TsibleError } from '../errors/error';
import { parseKeyValues } from '../ansible/keyvalue';
import { userText } from '../ansible/marked';
import { type Dict, isDict } from '../python/values';
import { expandHome } from '../sources/home';
import type { DataLoader } from '../yaml/data-loader';

/** One `-e`: `@file`, YAML or JSON, or `key=value` pairs, whose values are always text. */
export function readExtraVars(written: string, loader: DataLoader): Dict {
  if (written.startsWith('@')) return loader.loadVariables(resolve(expandHome(written.slice(1))));
  if (/^[/.]/.test(written)) throw invalid(`Please prepend extra_vars filename '${written}' with '@'`);
  if (/^[[{]/.test(written)) {
    const value = loader.parseText(written, '<extra vars>');
    if (isDict(value)) return value;
    throw invalid('Invalid extra vars option supplied: it must be a dictionary');
  }
  const { pairs, rest } = parseKeyValues(written);
  const variables: Dict = new Map([...pairs].map(([name, text]) => [name, userText(text)]));
  return rest.trim() === '' ? variables : variables.set('_raw_params', rest.trim());
}

function invalid(message: string): TsibleError {
  return new TsibleError(message, { code: 'usage', exitCode: ExitCode.options });
}
