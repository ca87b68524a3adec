import { ExitCode, type Place, TsibleError } from '../errors/error';
import { IniError, parseIni } from '../python/ini';

export interface WrittenSetting {
  readonly text: string;
  readonly place: Place;
}

/** The entries of an ansible.cfg, each named `section.key`. */
export function parseCfg(source: string, file: string): Map<string, WrittenSetting> {
  const entries = new Map<string, WrittenSetting>();
  try {
    for (const [name, section] of parseIni(source, file, { inlineComments: true, allowsRepeats: true })) {
      for (const [key, { value, place }] of section) entries.set(`${name}.${key}`, { text: value ?? '', place });
    }
  } catch (error) {
    if (!(error instanceof IniError)) throw error;
    const details = { code: 'setting', place: error.place, exitCode: ExitCode.options } as const;
    throw new TsibleError(`Error reading config file: ${error.message}`, details);
  }
  return entries;
}
