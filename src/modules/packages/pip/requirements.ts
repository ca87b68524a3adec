// What `name` and `version` ask for.
import { ModuleFailure } from '../../module';
import type { PipArgs } from './options';

const PLAIN = /^([A-Za-z\d][\w.-]*)\s*(\[[^\]]*\])?\s*((?:[~=!<>][^;@]*)?)$/;
const ARCHIVE = /\.(whl|zip|tar|tgz|tar\.\w+)$/;

export interface Requirement {
  /** As pip is given it. */
  readonly text: string;
  /** As `canonicalName` spells it. Absent where only pip can tell, as for a URL, a path or a marker. */
  readonly name?: string;
  /** Such as `>=1.2`. */
  readonly conditions: readonly string[];
  readonly hasExtras?: boolean;
}

export function canonicalName(name: string): string {
  return name.toLowerCase().replace(/[-_.]+/g, '-');
}

export function requirementsOf({
  name = [],
  version,
  state,
}: Pick<PipArgs, 'name' | 'version' | 'state'>): Requirement[] {
  const requirements = regroup(name).map(parseRequirement);
  if (!version) return requirements;
  if (state === 'latest') throw conflict('version is incompatible with state=latest');
  if (requirements.length > 1) {
    throw conflict(
      "'version' argument is ambiguous when installing multiple package distributions. Please specify version restrictions next to each package in 'name' argument.",
    );
  }
  if (requirements[0]?.conditions.length) {
    throw conflict(
      "The 'version' argument conflicts with any version specifier provided along with a package name. Please keep the version specifier, but remove the 'version' argument.",
    );
  }
  const condition = /^\s*[~=!<>]/.test(version) ? version : `==${version.trim()}`;
  return requirements.map(({ text }) => parseRequirement(text + condition));
}

function conflict(message: string): ModuleFailure {
  return new ModuleFailure(message).withCode('option-conflict');
}

/** A comma parts packages, but also one package's conditions and extras. */
function regroup(names: readonly string[]): string[] {
  const groups: string[] = [];
  for (const piece of names.flatMap((name) => name.split(',')).map((text) => text.trim())) {
    const last = groups.at(-1);
    const continuesLast = last !== undefined && (/^(~=|[=!<>])/.test(piece) || /\[[^\]]*$/.test(last));
    if (continuesLast) groups[groups.length - 1] = `${last},${piece}`;
    else if (piece !== '') groups.push(piece);
  }
  return groups;
}

function parseRequirement(text: string): Requirement {
  const [, name, extras = '', written = ''] = PLAIN.exec(text) ?? [];
  if (name === undefined || ARCHIVE.test(text)) return { text, conditions: [] };
  const conditions = written.replace(/\s/g, '').split(',').filter(Boolean).sort();
  return { text: name + extras + conditions.join(), name: canonicalName(name), conditions, hasExtras: extras !== '' };
}
