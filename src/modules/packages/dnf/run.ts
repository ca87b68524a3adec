// Runs dnf 4 or dnf5, and reads the transaction that it prints.
import { type ModuleContext, ModuleFailure, NotNative } from '../../module';
import { type Output, PLAIN_LOCALE, runProgram, when } from '../../programs';
import { rehearsalEnvironment } from '../forecast';
import { programWords, transactionWords } from './command-line';
import type { DnfArgs } from './options';

export interface Planned {
  /** The heading that it stands under, such as `Installing dependencies`, or `replacing`. */
  readonly action: string;
  readonly name: string;
  readonly arch: string;
  /** With the epoch, if there is one, and the release. */
  readonly version: string;
}

export interface Transaction {
  readonly packages: readonly Planned[];
  /** It also changes a module's streams or profiles. */
  readonly changesModules: boolean;
}

/** Only a transaction runs the scripts of packages, so anything else may use the network in a rehearsal. */
export function runDnf(
  context: ModuleContext,
  args: DnfArgs,
  words: readonly string[],
  usesNetwork = true,
): Promise<Output> {
  const environment = { ...PLAIN_LOCALE, ...rehearsalEnvironment(context) };
  const isQuery = words[0] === '--quiet';
  return runProgram(context, [...programWords(args), ...words], { environment, usesNetwork, isShown: !isQuery });
}

/** `simulates` only has dnf say what it would do. */
export async function transact(
  context: ModuleContext,
  args: DnfArgs,
  words: readonly string[],
  simulates = context.checkMode !== 'off',
): Promise<Transaction> {
  const command = [simulates ? '--assumeno' : '--assumeyes', ...transactionWords(args, words)];
  // The scripts of packages must not have the network in a rehearsal, so dnf downloads first.
  const isRehearsed = context.rehearsal !== undefined && !simulates && !args.download_only;
  if (isRehearsed) await runDnf(context, args, [...command, '--downloadonly']);
  const output = await runDnf(context, args, [...when(isRehearsed, '--cacheonly'), ...command], !isRehearsed);
  const wasDeclined = simulates && output.stderr.includes('Operation aborted');
  if (output.rc !== 0 && !wasDeclined) throw failureOf(output);
  const packages = parseTransaction(output.stdout);
  // What guards against a downgrade reads this table, so one that cannot be read must not pass for an empty one.
  if (simulates && packages.length === 0 && /^ (Install|Upgrad|Downgrad|Remov)ing: +\d+ package/m.test(output.stdout)) {
    throw new NotNative('tsible cannot read the transaction that this dnf prints');
  }
  return {
    packages,
    changesModules: /^\w+ (module (streams|profiles)|modules):$/m.test(output.stdout),
  };
}

/** A long name pushes the rest of its row onto the next line. */
export function parseTransaction(stdout: string): Planned[] {
  const table = stdout.split(/^Transaction Summary/m)[0]!;
  const sections = table.matchAll(/^((?:Install|Reinstall|Upgrad|Downgrad|Remov)ing[a-z /]*):\n((?: .*\n)*)/gm);
  const row = /^ (\S+)\s+(\S+)\s+(\S+-\S+)\s|^ +replacing +(\S+?)(?: +|\.)(\w+)\s+(\S+-\S+)/gm;
  return [...sections]
    .filter(([, heading]) => !/module (streams|profiles)/.test(heading!))
    .flatMap(([, heading, rows]) =>
      [...rows!.matchAll(row)].map((match) => {
        const [name, arch, version] = match[1] ? match.slice(1, 4) : match.slice(4);
        return {
          action: match[1] ? heading! : 'replacing',
          name: name!,
          arch: arch!,
          version: version!.replace(/^0:/, ''),
        };
      }),
    );
}

export class UnavailablePackages extends ModuleFailure {}

function failureOf({ stdout, stderr }: Output): ModuleFailure {
  const common = { rc: 1, results: [] };
  const unmatched = [...`${stdout}\n${stderr}`.matchAll(/^(?:No match for argument|All matches .*): (.*)$/gm)];
  if (unmatched.length > 0 || stderr.includes('There are no enabled repositories')) {
    const failures = unmatched.map(([, name]) => `No package ${name} available.`);
    const hint = failures.length > 0 ? undefined : stderr.trim();
    return new UnavailablePackages('Failed to install some of the specified packages', { ...common, failures }, hint);
  }
  const problem = /^(?:Error: |Failed to resolve the transaction:)(\n ?Problem[^]*)/m.exec(stderr)?.[1];
  const message = problem
    ? `Depsolve Error occurred: ${problem.trimEnd()}`
    : `Unknown Error occurred: ${stderr.trim()}`;
  return new ModuleFailure(message, { ...common, failures: [] });
}
