// Runs apt-get and dpkg unattended, and reads what they print.
import { setTimeout as sleep } from 'node:timers/promises';
import { shellQuote } from '../../../python/shlex';
import { noteInstallation } from '../../forecast/missing-file';
import { type Diff, type ModuleContext, ModuleFailure } from '../../module';
import { type Output, runProgram, when } from '../../programs';
import { noteSimulation } from './catalogue';
import { rehearsalEnvironment } from '../forecast';
import { foreseeContents, foreseeServicesOfInstalled } from './contents';
import { forgetDatabase } from './database';
import type { AptArgs } from './options';
import WITH_POLICY from './with-policy.sh';

const LOCK_IS_HELD = /^E: Could not get lock |^dpkg: error: .*lock/m;
const SUMMARY = /^\d+ upgraded, .*$/m;

/** Not plain C: a package may set itself up for the locale that it is installed in, as PostgreSQL does. */
const UNATTENDED = {
  DEBIAN_FRONTEND: 'noninteractive',
  DEBIAN_PRIORITY: 'critical',
  LANG: 'C.UTF-8',
  LC_ALL: 'C.UTF-8',
  LANGUAGE: 'C',
};

/** The result of a change that a dry run cannot have apt simulate. */
export const UNSIMULATED = { changed: true, stdout: '', stderr: '', diff: {} };

type RunArgs = Partial<Pick<AptArgs, 'lock_timeout' | 'policy_rc_d'>> & { readonly usesNetwork?: boolean };

/** Tries again for as long as another process holds the lock, up to `lock_timeout`. */
export async function runApt(context: ModuleContext, args: RunArgs, argv: readonly string[]): Promise<Output> {
  const setsPolicy = args.policy_rc_d !== undefined && context.checkMode === 'off';
  const wrapped = [...when(setsPolicy, '/bin/sh', '-c', WITH_POLICY, 'sh', String(args.policy_rc_d)), ...argv];
  const deadline = Date.now() + (args.lock_timeout ?? 0) * 1000;
  const environment = { ...UNATTENDED, ...rehearsalEnvironment(context) };
  if (context.checkMode === 'off') await forgetDatabase(context);
  for (;;) {
    const output = await runProgram(context, wrapped, { environment, usesNetwork: args.usesNetwork, isShown: true });
    if (output.rc === 0 || !LOCK_IS_HELD.test(output.stderr) || Date.now() >= deadline) return output;
    await sleep(1000, undefined, { signal: context.signal });
  }
}

export function dpkgOptions(args: AptArgs): string[] {
  const names = args.dpkg_options.split(',').map((name) => name.trim());
  return names.filter(Boolean).map((name) => `--${name}`);
}

/** Only simulates in a dry run. */
export async function aptGet(context: ModuleContext, args: AptArgs, words: readonly string[]): Promise<Output> {
  const argv = [
    ...['apt-get', '-y'],
    ...dpkgOptions(args).flatMap((option) => ['-o', `Dpkg::Options::=${option}`]),
    ...when(context.checkMode !== 'off', '--simulate'),
    ...when(args.force, '--force-yes'),
    ...when(args.allow_change_held_packages, '--allow-change-held-packages'),
    ...words,
  ];
  const isRehearsed = context.rehearsal !== undefined && context.checkMode === 'off';
  // What it cannot fetch, the command itself fails on.
  if (isRehearsed) await runApt(context, { usesNetwork: true }, [...argv, '--download-only']);
  const output = await runApt(context, args, argv);
  if (output.rc !== 0) throw new ModuleFailure(`'${argv.map(shellQuote).join(' ')}' failed: ${output.stderr}`, output);
  noteSimulation(context, output.stdout);
  if (isRehearsed) await foreseeServicesOfInstalled(context, output.stdout, args.policy_rc_d);
  const bringsFiles = context.checkMode === 'predict' && /^Inst [^[]*\(/m.test(output.stdout);
  if (bringsFiles && !(await foreseeContents(context, argv))) noteInstallation(context);
  return output;
}

/** The flags that installing and upgrading share. */
export function installFlags(args: AptArgs): string[] {
  const recommends = args.install_recommends;
  return [
    ...when(args.autoremove, '--auto-remove'),
    ...when(args.fail_on_autoremove, '--no-remove'),
    ...when(args.allow_unauthenticated, '--allow-unauthenticated'),
    ...when(args.allow_downgrade, '--allow-downgrades'),
    ...when(args.default_release, '-t', args.default_release!),
    ...when(recommends !== undefined, '-o', `APT::Install-Recommends=${recommends ? 'yes' : 'no'}`),
  ];
}

export function changedAnything({ stdout }: Output): boolean {
  const isIdle = /^0 upgraded, 0 newly installed, 0 to remove/m.test(stdout);
  return !isIdle || /^\d+ not fully installed or removed/m.test(stdout);
}

/** What apt said that it would do, without its progress. */
export function planOf(stdout: string): string {
  const summary = SUMMARY.exec(stdout);
  const plan = summary ? stdout.slice(0, summary.index + summary[0].length) : stdout.trimEnd();
  return plan.replace(/^[^]*?^Reading state information\.\.\..*\n/m, '');
}

export function reportOf(context: ModuleContext, output: Output): { stdout: string; stderr: string; diff: Diff } {
  return {
    stdout: output.stdout,
    stderr: output.stderr,
    diff: context.diff ? { prepared: planOf(output.stdout) } : {},
  };
}
