import { runsNoCommands } from '../../host/target';
import { fnmatch } from '../../python/fnmatch';
import { bytesToText } from '../../python/surrogates';
import { dictOf } from '../../python/values';
import { type ModuleContext, ModuleFailure, defineModule } from '../module';
import { foreseeLocalFacts } from './foreseen-local';
import { factsOverSftp } from './over-sftp';
import { COLLECTORS, chooseSubsets } from './subsets';
import { type Facts, Survey } from './survey';
import SECTIONS from './sections.sh';
import SURVEY_SCRIPT from './survey.sh';

const DEFAULT_FACT_PATH = '/etc/ansible/facts.d';
const DEFAULT_SECONDS = 10;

export const setup = defineModule({
  name: 'setup',
  aliases: ['gather_facts'],
  gathersFacts: true,
  summary: 'Gather facts about the host, in one request',
  effects: 'none',
  options: {
    gather_subset: {
      type: 'strings',
      default: ['all'],
      summary: 'Which facts: all, min, hardware, network, virtual; ! leaves out',
    },
    filter: { type: 'strings', default: [], summary: 'Keep only the facts whose names match these globs' },
    fact_path: {
      type: 'path',
      default: DEFAULT_FACT_PATH,
      summary: 'The folder of the *.fact files for ansible_local',
    },
    gather_timeout: { type: 'int', default: DEFAULT_SECONDS, summary: 'Seconds to wait for mounts and name look-ups' },
    parallel: { type: 'bool', summary: 'Accepted for gather_facts; there is only one request to make' },
  },
  async run(args, context) {
    const subsets = chooseSubsets(args.gather_subset, (message) => context.warn(message));
    const facts = await gatherFacts(context, subsets, { factPath: args.fact_path, seconds: args.gather_timeout });
    const prefixed = Object.entries(facts).map(([name, value]) => [`ansible_${name}`, value] as const);
    const all = [...prefixed, ['gather_subset', args.gather_subset], ['module_setup', true]] as const;
    const filters = args.filter.filter(Boolean);
    const isWanted = (name: string): boolean =>
      filters.length === 0 || filters.some((glob) => fnmatch(name, glob) || fnmatch(name, `ansible_${glob}`));
    const wanted = dictOf(Object.fromEntries(all.filter(([name]) => isWanted(name))));
    const found = (facts.python as { executable: string } | undefined)?.executable;
    if (found && context.connection.route().target.python === undefined)
      wanted.set('discovered_interpreter_python', found);
    return { changed: false, ansible_facts: wanted };
  },
});

/** The facts of some subsets, such as `pkg_mgr` or `service_mgr`, named without their prefix. */
export async function gatherFacts(
  context: ModuleContext,
  subsets: ReadonlySet<string>,
  { factPath = DEFAULT_FACT_PATH, seconds = DEFAULT_SECONDS } = {},
): Promise<Facts> {
  const { host, environment, signal } = context;
  if (runsNoCommands(context.connection.route().target)) return factsOverSftp(context);
  const python = context.connection.route().target.python ?? '';
  const ask = async (wanted: readonly string[], usesNetwork: boolean): Promise<string> => {
    const argv = ['/bin/sh', '-c', SECTIONS + SURVEY_SCRIPT, 'sh', factPath, String(seconds), python, wanted.join(' ')];
    return bytesToText((await host.run({ argv, environment, signal, usesNetwork })).stdout);
  };
  // A rehearsal gives the host's real addresses, but keeps its network from the programs among the local facts.
  const keepsLocalApart = context.rehearsal !== undefined && subsets.has('local');
  const [identity, local, others] = await Promise.all([
    host.identity(),
    keepsLocalApart ? ask(['local'], false) : '',
    ask(
      [...subsets].filter((name) => !keepsLocalApart || name !== 'local'),
      true,
    ),
  ]);
  const survey = new Survey(others, identity);
  for (const [name, text] of new Survey(local, identity).sections) {
    if (/^(local|broken) /.test(name)) survey.sections.set(name, text);
  }
  if (!survey.sections.has('end')) throw new ModuleFailure('gathering facts ended early');
  if (context.checkMode === 'predict' && subsets.has('local')) await foreseeLocalFacts(context, survey, factPath);
  const chosen = [...COLLECTORS].filter(([name]) => subsets.has(name));
  return Object.fromEntries(chosen.flatMap(([, collect]) => Object.entries(collect(survey, context))));
}
