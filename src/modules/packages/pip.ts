import { joinPath } from '../../python/paths';
import { shellSplit } from '../../python/shlex';
import { givesBenefitOfDoubt } from '../forecast/doubt';
import { type ModuleContext, ModuleFailure, type ModuleResult, defineModule } from '../module';
import { parseUmask } from '../program-setting';
import { valued, when } from '../programs';
import { checkInIsolation, foresee, forgetForecast } from './pip/dry-run';
import { type PipArgs, pipOptions } from './pip/options';
import { type PipTask, findPip, lacksEnvironment, listPackages, makeEnvironment, pipFailure, run } from './pip/program';
import { withWheelsAtHand } from './pip/rehearsal';
import { type Requirement, requirementsOf } from './pip/requirements';

const VERBS = {
  present: ['install'],
  latest: ['install', '-U'],
  forcereinstall: ['install', '-U', '--force-reinstall'],
  absent: ['uninstall', '-y'],
} as const;

const FROM_VERSION_CONTROL = /^(git|hg|svn|bzr)\+/;

export const pip = defineModule({
  name: 'pip',
  summary: 'Install, upgrade or remove Python packages, in a virtual environment or not.',
  effects: 'commands',
  options: pipOptions,
  requiredOneOf: [['name', 'requirements']],
  mutuallyExclusive: [
    ['name', 'requirements'],
    ['executable', 'virtualenv'],
  ],
  async run(args, context) {
    const requirements = requirementsOf(args);
    const task = await taskOf(context, args);
    const isEmpty = requirements.length === 0 && !args.requirements;
    if (isEmpty && !(await lacksEnvironment(task))) {
      return { changed: false, warnings: ['No valid name or requirements file found.'] };
    }

    const plan = { requirements, words: wordsFor(args, requirements) };
    if (context.checkMode === 'isolated') return checkInIsolation(task, plan);
    let result: ModuleResult;
    if (context.checkMode === 'predict') result = await foresee(task, plan);
    else if (isEmpty) result = { changed: true, ...(await makeEnvironment(task)) };
    else result = await carryOut(task, plan.words);
    return {
      ...result,
      name: args.name ?? null,
      version: args.version ?? null,
      state: args.state,
      requirements: args.requirements ?? null,
      virtualenv: task.environment ?? null,
    };
  },
});

async function taskOf(context: ModuleContext, args: PipArgs): Promise<PipTask> {
  const { chdir, virtualenv } = args;
  const umask = parseUmask(args.umask);
  const identity = await context.host.identity();
  const hasFolder = !chdir || (await context.host.inspect(chdir)).target?.type === 'directory';
  if (!hasFolder && !givesBenefitOfDoubt(context, `${chdir} exists`)) {
    throw new ModuleFailure(`Provided cwd is not a valid directory: ${chdir}`).withCode('path-missing');
  }
  const environment = virtualenv ? joinPath(identity.cwd, chdir ?? '', virtualenv) : undefined;
  const path = context.environment.get('PATH') ?? identity.environment.get('PATH') ?? '/usr/bin:/bin';
  const variables = {
    ...(args.break_system_packages && { PIP_BREAK_SYSTEM_PACKAGES: '1' }),
    // A package's build may need programs that were installed in the environment.
    ...(environment && { PATH: `${joinPath(environment, 'bin')}:${path}` }),
  };
  // `python -m pip` imports from the folder that it starts in, so that is one which only root can write.
  const folder = chdir || '/';
  return { context, args, environment, setting: { folder, umask, environment: variables } };
}

function wordsFor(args: PipArgs, requirements: readonly Requirement[]): string[] {
  const extra = shellSplit(args.extra_args ?? '');
  return [
    ...VERBS[args.state],
    ...extra,
    ...when(args.editable && !extra.includes('-e'), '-e'),
    ...requirements.map(({ text }) => text),
    ...valued('-r', args.requirements),
  ];
}

async function carryOut(task: PipTask, words: readonly string[]): Promise<ModuleResult> {
  const { args } = task;
  const made = (await lacksEnvironment(task)) ? await makeEnvironment(task) : undefined;
  const program = await findPip(task);
  forgetForecast(task);
  // pip installs what comes from version control anew each time, so there its own report tells nothing.
  const mayReinstall = args.requirements !== undefined || words.some((word) => FROM_VERSION_CONTROL.test(word));
  const before = mayReinstall && args.state !== 'absent' ? await listPackages(task, program) : undefined;
  const cmd = [...program, ...words];
  const output = await run(await withWheelsAtHand(task, program, words), cmd, { isShown: true });
  const stdout = (made?.stdout ?? '') + output.stdout;
  const stderr = (made?.stderr ?? '') + output.stderr;
  const wasAbsent = output.rc === 1 && args.state === 'absent' && (stdout + stderr).includes('not installed');
  if (output.rc !== 0 && !wasAbsent) throw pipFailure(cmd, { rc: output.rc, stdout, stderr });
  const changed = before
    ? before.stdout !== (await listPackages(task, program)).stdout
    : output.stdout.includes(args.state === 'absent' ? 'Successfully uninstalled' : 'Successfully installed');
  return { changed: changed || made !== undefined, cmd, stdout, stderr };
}
