import type { Change, FileInfo } from '../../host/host';
import { bytesToText } from '../../python/surrogates';
import { type Args, defineModule, type ModuleContext, ModuleFailure, NotNative, type OptionTable } from '../module';
import { missingProgram, type Output, PLAIN_LOCALE, runProgram, surveyHost } from '../programs';
import { badValue } from './checks';
import { addition, type DiversionPlan, type DiversionStep, planDiversion } from './diversion-plan';
import { editConfig } from './edit-config';
import { journalled } from './journal';
import { type Diversion, formatDiversions, LOCAL, parseDiversions } from './text/diversions';

const DIVERSIONS = '/var/lib/dpkg/diversions';
const NEEDS_FORCE = "Set 'force' param to True to force renaming of files.";

const SURVEY = `section program
command -v dpkg-divert
section usual
[ -z "$DPKG_ADMINDIR$DPKG_ROOT" ] && dpkg-divert --help 2>/dev/null | grep -e --no-rename`;

const options = {
  path: { type: 'path', required: true, summary: 'The file that packages must not install over.' },
  state: { type: 'str', default: 'present', choices: ['absent', 'present'], summary: 'Whether it is diverted.' },
  holder: { type: 'str', summary: 'The package whose own copy is not diverted; none by default.' },
  divert: { type: 'path', summary: "Where the packages' copies go; path with .distrib by default." },
  rename: { type: 'bool', default: false, summary: 'Move the file aside, or back, when the diversion changes.' },
  force: { type: 'bool', default: false, summary: 'Let that move replace a file that is in the way.' },
} as const satisfies OptionTable;

type DivertArgs = Args<typeof options>;

interface Job {
  readonly context: ModuleContext;
  readonly args: DivertArgs;
  readonly program: string;
  readonly plan: DiversionPlan;
  readonly current?: Diversion;
  /** What is at the two ends of the plan's move. */
  readonly moved?: FileInfo;
  readonly obstacle?: FileInfo;
}

export const dpkgDivert = defineModule({
  name: 'dpkg_divert',
  collection: 'community.general',
  summary: "Keep Debian's packages from installing over a file.",
  effects: 'files',
  options,
  async run(args, context) {
    const { path, divert = `${path}.distrib` } = args;
    const holder = args.holder || LOCAL;
    if (![path, divert].every((name) => /^\/[^\n]*$/.test(name))) throw badValue('path and divert must be absolute');
    const [survey, list] = await Promise.all([
      surveyHost(context, SURVEY),
      context.host.inspect(DIVERSIONS, { content: true }),
    ]);
    const program = survey.text('program');
    if (!program) throw missingProgram('dpkg-divert');
    if (!survey.text('usual')) throw new NotNative('tsible needs dpkg 1.19.1 or later, with its usual database');
    const current = parseDiversions(bytesToText(list.content ?? Buffer.alloc(0))).find((one) => one.path === path);
    const wanted = args.state === 'present' ? { path, divert, holder } : undefined;
    const plan = planDiversion(args, current, wanted);

    let messages = plan.steps.map(({ message }) => message);
    if (plan.changed) {
      const ends = plan.move ? [plan.move.from, plan.move.to] : [];
      const [from, to] = await Promise.all(ends.map((end) => context.host.inspect(end)));
      const job = { context, args, program, plan, current, moved: from?.entry, obstacle: to?.entry };
      if (context.checkMode !== 'off') await foresee(job, wanted);
      else messages = await journalled(context, [DIVERSIONS, `${DIVERSIONS}-old`, ...ends], () => carryOut(job));
    }
    return {
      changed: plan.changed,
      diversion: described(path, wanted),
      commands: plan.steps.map(({ words }) => [program, ...words].join(' ')),
      messages,
      diff: context.diff ? { before: described(path, current), after: described(path, wanted) } : {},
    };
  },
});

function described(path: string, diversion?: Diversion): Record<string, string | null> {
  return diversion ? { ...diversion, state: 'present' } : { path, state: 'absent', divert: null, holder: null };
}

/** Gives what the program said. */
async function carryOut(job: Job): Promise<string[]> {
  const { context, plan, moved, obstacle } = job;
  const messages: string[] = [];
  for (const step of plan.steps) {
    let output = await call(job, step);
    // Only once the program has no other objection is a file given up.
    if (isBlocked(output) && job.args.force && obstacle?.type !== 'directory') {
      await runProgram(context, ['rm', '-f', '--', plan.move!.to]);
      output = await call(job, step);
    }
    if (output.rc !== 0) {
      const old = messages.length > 0 ? plan.replaces : undefined;
      if (old) await call(job, addition({ ...old, rename: false }, old));
      const result = { cmd: [job.program, ...step.words].join(' '), ...output };
      const message = isBlocked(output) ? NEEDS_FORCE : output.stderr.trim();
      throw new ModuleFailure(message, { ...result, diversion: described(job.args.path, job.current) });
    }
    messages.push(output.stdout.trim());
  }
  if (plan.replaces && plan.move && moved && !obstacle) {
    const output = await runProgram(context, ['mv', '--', plan.move.from, plan.move.to]);
    if (output.rc !== 0) throw new ModuleFailure(output.stderr.trim(), { changed: true, ...output });
  }
  return messages;
}

function call({ context, program }: Job, { words }: DiversionStep): Promise<Output> {
  return runProgram(context, [program, ...words], { environment: PLAIN_LOCALE });
}

function isBlocked({ rc, stderr }: Output): boolean {
  return rc !== 0 && stderr.includes('rename involves overwriting');
}

/** Makes the program's changes in a dry run's memory. */
async function foresee(job: Job, wanted?: Diversion): Promise<void> {
  const { context, args, plan, moved, obstacle } = job;
  if (moved && obstacle && !args.force && !plan.replaces) {
    throw new ModuleFailure(NEEDS_FORCE, { diversion: described(args.path, job.current) });
  }
  if (context.checkMode === 'isolated') return;
  await editConfig(context, {
    path: DIVERSIONS,
    edit(text = '') {
      const others = parseDiversions(text).filter(({ path }) => path !== args.path);
      return { text: formatDiversions(wanted ? [...others, wanted] : others) };
    },
  });
  if (!plan.move || (obstacle && plan.replaces)) return;
  const { from, to } = plan.move;
  if (moved) await context.host.apply([copyOf(from, moved, to), { kind: 'remove', path: from }]);
}

function copyOf(from: string, { type, linkTarget, mode, uid, gid }: FileInfo, path: string): Change {
  if (type === 'directory') throw new ModuleFailure('dpkg-divert: error: cannot divert directories');
  if (linkTarget !== undefined) return { kind: 'symlink', path, target: linkTarget };
  return { kind: 'write', path, content: { copyOf: from }, attributes: { mode, uid, gid } };
}
