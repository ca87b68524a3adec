import { joinPath } from '../../python/paths';
import { bytesToText, textToBytes } from '../../python/surrogates';
import { editFile } from '../files/common/edit';
import { fileOptions } from '../files/common/options';
import { givesBenefitOfDoubt } from '../forecast/doubt';
import { type Args, defineModule, ModuleFailure } from '../module';
import { parseRepoFile, type Settings, summarize, withSection } from './dnf/repo-file';
import { repoSettings } from './dnf/repo-options';

const ONE_A_LINE = ['baseurl', 'gpgkey'];

const options = {
  name: { type: 'str', required: true, summary: "The repository's id, which names its section." },
  description: { type: 'str', summary: 'Its name for people.' },
  state: {
    type: 'str',
    default: 'present',
    choices: ['absent', 'present'],
    summary: 'Whether its section should exist.',
  },
  file: { type: 'str', summary: "The file's name without .repo; the id by default." },
  reposdir: { type: 'path', default: '/etc/yum.repos.d', summary: 'The folder of that file.' },
  ...repoSettings,
  ...fileOptions,
} as const;

export const yumRepository = defineModule({
  name: 'yum_repository',
  summary: 'Add or remove a repository of dnf or yum.',
  effects: 'files',
  options,
  async run(args, context) {
    const { name, state, reposdir } = args;
    if (!/^[^\n\r]+$/.test(name))
      throw new ModuleFailure(`'${name}' is not a valid repository name`).withCode('option-value');
    const settings = state === 'present' ? settingsOf(args) : undefined;
    const hasFolder = (await context.host.inspect(reposdir)).target?.type === 'directory';
    if (!hasFolder && !givesBenefitOfDoubt(context, `${reposdir} exists`)) {
      throw new ModuleFailure(`Repo directory '${reposdir}' does not exist.`).withCode('path-missing');
    }

    const path = joinPath(reposdir, `${args.file ?? name}.repo`);
    const { decision, changed } = await editFile(context, {
      path,
      args,
      decide(content) {
        const before = content ? bytesToText(content) : '';
        const after = withSection(path, before, name, settings);
        const isEmptied = after !== before && parseRepoFile(path, after).length === 0;
        const isWritten = after !== before && !isEmptied;
        return {
          before,
          after,
          isEmptied,
          skipAttributes: isEmptied,
          content: isWritten ? textToBytes(after) : undefined,
        };
      },
    });
    if (decision.isEmptied) await context.host.apply([{ kind: 'remove', path }]);
    const [before, after] = [decision.before, decision.after].map((text) => shown(path, text));
    const diff = { before_header: path, before, after_header: path, after };
    return { changed: changed || decision.isEmptied, repo: name, state, diff };
  },
});

function settingsOf(args: Args<typeof options>): Settings {
  if (args.baseurl === undefined && args.mirrorlist === undefined && args.metalink === undefined) {
    const message = 'state is present but any of the following are missing: baseurl, mirrorlist, metalink';
    throw new ModuleFailure(message).withCode('option-missing');
  }
  if (args.description === undefined) {
    throw new ModuleFailure('state is present but all of the following are missing: description').withCode(
      'option-missing',
    );
  }
  const settings = new Map([['name', args.description]]);
  for (const key of Object.keys(repoSettings) as (keyof typeof repoSettings)[]) {
    const value = args[key];
    if (typeof value === 'boolean') settings.set(key, value ? '1' : '0');
    else if (Array.isArray(value)) settings.set(key, value.join(ONE_A_LINE.includes(key) ? '\n' : ' '));
    else if (value !== undefined) settings.set(key, value);
  }
  return settings;
}

/** The file may hold passwords that this task was not given, and so would not mask. */
function shown(path: string, text: string): string {
  return summarize(parseRepoFile(path, text)).replace(/^((?:proxy_)?password = ).+$/gm, '$1********');
}
