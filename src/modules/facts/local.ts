// ansible_local: the *.fact files of a host, each JSON or INI, or a program that prints either.
import { TsibleError } from '../../errors/error';
import { type IniSection, interpolate, parseIni, withDefaults } from '../../python/ini';
import { parseJson } from '../../python/json';
import type { Dict, Value } from '../../python/values';
import type { Facts, Survey } from './survey';

export function localFacts(survey: Survey, warn: (message: string) => void): Facts {
  const local: Dict = new Map();
  for (const [section, text] of survey.sections) {
    const file = /^local (.*)$/.exec(section)?.[1];
    if (file === undefined) continue;
    const isBroken = survey.sections.has(`broken ${file}`);
    const value = isBroken ? undefined : (ifValid(() => parseJson(text)) ?? ifValid(() => iniFacts(text, file)));
    const problem = isBroken
      ? `Failure executing fact script (${file})`
      : `error loading facts as JSON or ini - please check content: ${file}`;
    if (value === undefined) warn(problem);
    local.set(file.replace(/\.fact$/, ''), value ?? problem);
  }
  return { local };
}

function ifValid(parse: () => Value): Value | undefined {
  try {
    return parse();
  } catch (error) {
    if (error instanceof TsibleError) return undefined;
    throw error;
  }
}

function iniFacts(text: string, file: string): Dict {
  const sections = parseIni(text, file);
  const facts: Dict = new Map();
  for (const name of sections.keys()) {
    if (name === 'DEFAULT') continue;
    const section = withDefaults(sections, name);
    facts.set(name, new Map(Array.from(section, ([key, { value }]) => [key, withReferences(value ?? '', section)])));
  }
  return facts;
}

/** A stray percent sign would end Ansible's gathering of all facts. */
function withReferences(value: string, section: IniSection): Value {
  return ifValid(() => interpolate(value, section)) ?? value;
}
