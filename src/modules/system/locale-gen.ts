import { bytesToText } from '../../python/surrogates';
import { Foreseen } from '../forecast/foreseen';
import { MissingFile } from '../forecast/missing-file';
import { defineModule, type ModuleContext, ModuleFailure, NotNative } from '../module';
import { PLAIN_LOCALE, runProgram } from '../programs';
import { editConfig } from './edit-config';
import { plainLocaleName, supportedLocales, withLocale, withoutLocale } from './text/locales';

const LOCALE_LIST = '/etc/locale.gen';
const OLD_UBUNTU_FOLDER = '/var/lib/locales/supported.d';
const SUPPORTED_LISTS = ['/usr/share/i18n/SUPPORTED', '/usr/local/share/i18n/SUPPORTED'];

const foreseenLocales = new Foreseen<boolean>('locale');

export const localeGen = defineModule({
  name: 'locale_gen',
  collection: 'community.general',
  summary: 'Build or remove locales, through /etc/locale.gen.',
  effects: 'files',
  options: {
    name: { type: 'strings', required: true, summary: 'The locales, such as en_GB.UTF-8.' },
    state: { type: 'str', default: 'present', choices: ['absent', 'present'], summary: 'Whether they are wanted.' },
  },
  async run({ name: names, state }, context) {
    const result = { name: names, ubuntu_mode: false, mechanism: 'glibc' };
    const isWanted = state === 'present';
    const [supported, isBuilt] = await Promise.all([readSupported(context), builtLocales(context)]);
    const unknown = names.filter((name) => !supported.has(name) && !isBuilt(name));
    if (unknown.length > 0) {
      const message = `The following locales you have entered are not available on your system: ${unknown.join(', ')}`;
      throw new ModuleFailure(message, { output: result, vars: result, ...result }).withCode('option-value');
    }
    const pending = names.filter((name) => isBuilt(name) !== isWanted);
    if (pending.length === 0) return { changed: false, ...result };

    const change = (text: string, name: string): string =>
      isWanted ? withLocale(text, name, supported.get(name)!) : withoutLocale(text, name);
    const listed = names.filter((name) => supported.has(name));
    const edited = await editConfig(context, {
      path: LOCALE_LIST,
      edit: (text = '') => ({ text: listed.reduce(change, text) }),
    });
    for (const name of pending) foreseenLocales.set(context, plainLocaleName(name), isWanted);
    if (context.checkMode !== 'off') return { changed: true, ...result, diff: edited.diff };

    context.journal?.cannotUndo('the built locales, until locale-gen runs again');
    const output = await runProgram(context, ['locale-gen']);
    const isBuiltNow = await builtLocales(context);
    const missing = isWanted ? names.filter((name) => !isBuiltNow(name)) : [];
    if (output.rc !== 0 || missing.length > 0) {
      const message = `locale-gen failed${missing.length > 0 ? ` to build ${missing.join(', ')}` : ''}`;
      throw new ModuleFailure(message, { changed: edited.changed, ...output }, output.stderr.trim());
    }
    const changed = edited.changed || pending.some((name) => isBuiltNow(name) === isWanted);
    return { changed, ...result, diff: edited.diff };
  },
});

async function readSupported(context: ModuleContext): Promise<Map<string, string>> {
  const [list, oldFolder, ...lists] = await Promise.all([
    context.host.inspect(LOCALE_LIST),
    context.host.inspect(OLD_UBUNTU_FOLDER),
    ...SUPPORTED_LISTS.map((path) => context.host.inspect(path, { content: true })),
  ]);
  if (!list.target && oldFolder.target)
    throw new NotNative(`tsible does not manage the locales in ${OLD_UBUNTU_FOLDER}`);
  if (!list.target)
    throw new MissingFile(LOCALE_LIST, `${LOCALE_LIST} is missing. Is the package "locales" installed?`);
  return supportedLocales(lists.map(({ content }) => (content ? bytesToText(content) : '')).join('\n'));
}

async function builtLocales(context: ModuleContext): Promise<(name: string) => boolean> {
  const output = await runProgram(context, ['locale', '-a'], { environment: PLAIN_LOCALE });
  if (output.rc !== 0) throw new ModuleFailure(`locale -a failed: ${output.stderr.trim()}`, output);
  const built = new Set(output.stdout.split('\n').map(plainLocaleName));
  return (name) => foreseenLocales.get(context, plainLocaleName(name)) ?? built.has(plainLocaleName(name));
}
