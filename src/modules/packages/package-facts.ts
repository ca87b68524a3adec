import { pyRepr } from '../../python/repr';
import type { Loose } from '../../python/values';
import type { ModuleContext } from '../context';
import type { Survey } from '../facts/survey';
import { forecastOf } from '../forecast/doubt';
import { ModuleFailure, NotNative, defineModule } from '../module';
import { surveyHost } from '../programs';
import { foreseenPackages } from './apt/catalogue';
import FACTS_SCRIPT from './package-facts.sh';

type Package = { readonly name: string; readonly [key: string]: Loose };

const READERS = new Map([
  ['apt', aptPackages],
  ['rpm', rpmPackages],
  ['apk', apkPackages],
]);

/** Managers that only Ansible's own module reads, with the program that gives each away. */
const OTHERS = new Map(Object.entries({ pacman: 'pacman', pkg: 'pkg', pkg_info: 'pkg_info', portage: 'qlist' }));

const ALIASES = new Map(
  Object.entries({
    dnf: 'rpm',
    dnf5: 'rpm',
    yum: 'rpm',
    zypper: 'rpm',
    pkg5: 'pkg',
    pkgng: 'pkg',
    openbsd_pkg: 'pkg_info',
  }),
);

export const packageFacts = defineModule({
  name: 'package_facts',
  summary: 'List the installed packages in ansible_facts.packages.',
  effects: 'none',
  options: {
    manager: { type: 'strings', default: ['auto'], summary: 'Which managers to ask: auto, apt, rpm or apk.' },
    strategy: {
      type: 'str',
      default: 'first',
      choices: ['first', 'all'],
      summary: 'Stop at the first manager that has packages, or ask them all.',
    },
  },
  async run(args, context) {
    const asked = args.manager.map((name) => name.toLowerCase());
    const managers = chooseManagers(asked.map((name) => ALIASES.get(name) ?? name));
    const survey = await surveyHost(context, FACTS_SCRIPT, managers);
    const packages = new Map<string, Package[]>();
    for (const manager of managers) {
      if (packages.size > 0 && args.strategy === 'first') break;
      if (survey.has(OTHERS.get(manager) ?? '')) throw new NotNative(`tsible does not list the packages of ${manager}`);
      if (survey.sections.has(`${manager} failed`)) {
        throw new ModuleFailure(`Failed to retrieve packages with ${manager}: ${survey.text(`${manager} failed`)}`);
      }
      for (const found of READERS.get(manager)?.(survey) ?? []) {
        packages.set(found.name, [...(packages.get(found.name) ?? []), { ...found, source: manager }]);
      }
    }
    if (!managers.some((manager) => survey.sections.has(manager))) {
      throw new ModuleFailure(
        `Could not detect a supported package manager from the following list: ${pyRepr(managers)}`,
      );
    }
    if (context.checkMode === 'predict') addForeseen(context, packages, survey);
    return { changed: false, ansible_facts: { packages: Object.fromEntries(packages) } };
  },
});

/** What the earlier tasks of a dry run would have installed or removed. Only apt tells its packages one by one. */
function addForeseen(context: ModuleContext, packages: Map<string, Package[]>, survey: Survey): void {
  if (forecastOf(context)?.hasNewPackages) context.forecast?.doubtResult();
  if (!survey.sections.has('apt')) return;
  for (const [name, { status, version }] of foreseenPackages.all(context)) {
    const unknown = { arch: survey.text('apt-native'), category: '', origin: '' };
    if (status !== 'installed') packages.delete(name);
    else packages.set(name, [{ ...unknown, ...packages.get(name)?.[0], name, version, source: 'apt' }]);
  }
}

function chooseManagers(asked: readonly string[]): string[] {
  const known = [...READERS.keys(), ...OTHERS.keys()];
  const unknown = asked.filter((name) => name !== 'auto' && !known.includes(name));
  if (unknown.length > 0) throw new ModuleFailure(`Unsupported package managers requested: ${unknown.join(', ')}`);
  const named = asked.filter((name) => name !== 'auto');
  return [...new Set(asked.includes('auto') ? [...named, ...known] : named)];
}

function aptPackages(survey: Survey): Package[] {
  const origins = aptOrigins(survey);
  const ownArchitectures = ['all', survey.text('apt-native')];
  return survey.lines('apt').flatMap((line) => {
    const [status = '', bare = '', version, arch = '', category = ''] = line.split('\t');
    if (/ (not-installed|config-files)$/.test(status)) return [];
    const name = ownArchitectures.includes(arch) ? bare : `${bare}:${arch}`;
    return [{ name, version, arch, category, origin: origins.get(name) ?? '' }];
  });
}

/** For each package, the Origin of the first source that has its installed version. */
function aptOrigins(survey: Survey): Map<string, string | undefined> {
  const sources = survey.text('apt-sources').matchAll(/^(.*?)\|(?!\$\(ORIGIN\))(.*)\|.*\|$/gm);
  const bySource = new Map([...sources].map(([, source, origin]) => [source, origin]));
  const packages = survey.text('apt-policy').matchAll(/^(\S+):\n(?: .*\n)*? \*\*\* .*\n +-?\d+ (.*)/gm);
  return new Map([...packages].map(([, name, source]) => [name!, bySource.get(source)]));
}

function rpmPackages(survey: Survey): Package[] {
  return survey.lines('rpm').map((line) => {
    const [name = '', version, release, epoch, arch] = line.split('\t');
    return {
      name,
      version,
      release,
      epoch: epoch === '(none)' ? null : Number(epoch),
      arch: arch === '(none)' ? null : arch,
    };
  });
}

function apkPackages(survey: Survey): Package[] {
  const rows = survey.text('apk').matchAll(/^(\S+)-([^-\s]+)-([^-\s]+)$/gm);
  return [...rows].map(([, name, version, release]) => ({ name: name!, version, release }));
}
