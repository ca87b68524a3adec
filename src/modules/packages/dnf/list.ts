// The `list` option.
import type { Loose } from '../../../python/values';
import { type ModuleContext, ModuleFailure } from '../../module';
import { checkName } from '../../programs';
import type { DnfArgs } from './options';
import { runDnf } from './run';

const FORMAT = '%{name} %{epoch} %{version} %{release} %{arch} %{reponame}';
const INSTALLED = '@System';

export async function listPackages(context: ModuleContext, args: DnfArgs, what: string): Promise<Loose[]> {
  checkName('package', what);
  const lines = async (...words: string[]): Promise<string[]> => {
    const { rc, stdout, stderr } = await runDnf(context, args, ['--quiet', ...words]);
    if (rc !== 0) throw new ModuleFailure(stderr.trim(), { rc, results: [] });
    return stdout.split('\n').filter(Boolean);
  };
  if (what === 'repos' || what === 'repositories') {
    return (await lines('repolist')).slice(1).map((line) => ({ repoid: line.split(' ')[0], state: 'enabled' }));
  }
  const filter = what === 'updates' ? 'upgrades' : what;
  const isFilter = ['installed', 'upgrades', 'available'].includes(filter);
  const queries = isFilter ? [[`--${filter}`]] : [['--installed', what], [what]];
  // dnf5 calls the id `repoid`, and ends no line by itself.
  const format = args.use_backend === 'dnf5' ? `${FORMAT.replace('reponame', 'repoid')}\n` : FORMAT;
  const answers = await Promise.all(queries.map((query) => lines('repoquery', '--queryformat', format, ...query)));
  return answers.flat().map(describe);
}

function describe(line: string): Loose {
  const [name, epoch, version, release, arch, repo] = line.split(' ');
  const envra = `${epoch}:${name}-${version}-${release}.${arch}`;
  const yumstate = repo === INSTALLED ? 'installed' : 'available';
  return { name, arch, epoch, release, version, repo, envra, nevra: envra, yumstate };
}
