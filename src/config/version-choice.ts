// Which version of ansible-core a run follows, and who said so.
import { unquote } from '../ansible/keyvalue';
import { ANSIBLE_VERSIONS, DEFAULT_SEMANTICS, type Semantics, semanticsOf } from '../ansible/semantics';
import { ExitCode, type Place, TsibleError } from '../errors/error';
import type { WrittenSetting } from './cfg-file';

export interface GivenVersion {
  readonly text: string;
  /** The flag, option, variable or file that gave it. */
  readonly origin: string;
  readonly place?: Place;
}

export interface VersionChoice {
  readonly semantics: Semantics;
  /** Absent when nobody chose. */
  readonly origin?: string;
}

const VARIABLE = 'TSIBLE_ANSIBLE_VERSION';

/** The caller's word, then the environment, then ansible.cfg, then `fallback`. */
export function chooseVersion(
  fromCaller: GivenVersion | undefined,
  environment: Readonly<Record<string, string | undefined>>,
  setting: WrittenSetting | undefined,
  fallback?: GivenVersion,
): VersionChoice {
  const fromVariable = environment[VARIABLE] ? { text: environment[VARIABLE], origin: VARIABLE } : undefined;
  const fromFile = setting && { text: unquote(setting.text), origin: setting.place.file, place: setting.place };
  const given: GivenVersion | undefined = fromCaller ?? fromVariable ?? fromFile ?? fallback;
  if (!given) return { semantics: DEFAULT_SEMANTICS };
  const semantics = semanticsOf(given.text);
  if (semantics) return { semantics, origin: given.origin };
  throw new TsibleError(`${given.origin} names the Ansible version '${given.text}', which tsible does not follow`, {
    code: given === fromCaller ? 'usage' : 'setting',
    place: given.place,
    hint: `Choose one of ${ANSIBLE_VERSIONS.join(', ')}.`,
    exitCode: ExitCode.options,
  });
}

export function describeChoice({ semantics, origin }: VersionChoice): string {
  return `Following ansible-core ${semantics.version} (${origin ? `chosen by ${origin}` : 'the default'})`;
}
