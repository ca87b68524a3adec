import type { Command } from 'commander';
import { warnOfNewerAnsible } from '../bridge/newer-ansible';
import { describeChoice } from '../config/version-choice';
import { ExitCode } from '../errors/error';
import { shortPlace } from '../errors/shown-path';
import type { Screen } from '../report/screen';
import type { Colour } from '../report/style';
import type { Finding, Remark, Standing } from './doctor-findings';
import { examine } from './doctor-survey';
import { type RunFlags, addProjectFlags, collect } from './flags';
import { configure, openProject, warningsOnly } from './setup';
import { createScreen } from './terminal';

const EXAMPLES = `
Lists each module and plugin with the first place that uses or enables it, and each missing role and collection.
No host is touched.
  native   part of tsible
  bridged  the project's own, or from the installed Ansible
  missing  would stop the run or fail its task; the exit code is then 1

Examples:
  tsible doctor site.yml -i hosts
  tsible doctor site.yml deploy.yml -i hosts --vault-password-file .vault
  tsible doctor site.yml -i hosts -e @production.yml`;

const COLOURS: Record<Standing, Colour> = { native: 'ok', bridged: 'changed', missing: 'failed' };
const STANDINGS = Object.keys(COLOURS) as Standing[];

export function define(command: Command): void {
  command.argument('<playbook...>');
  addProjectFlags(command);
  command
    .option('-M, --module-path <folders>', 'more folders to look for modules in', collect)
    .addHelpText('after', EXAMPLES)
    .action(doctor);
}

async function doctor(names: string[], flags: RunFlags): Promise<void> {
  const config = configure(flags);
  const project = await openProject(flags, config, warningsOnly);
  const findings = examine(project, names);
  const judged = findings.judge();
  project.library.close();

  const screen = createScreen(config);
  warnOfNewerAnsible(config.versionChoice, project.warn);
  screen.line(`${describeChoice(config.versionChoice)}\n`);
  printFindings(screen, judged);
  if (judged.some(({ kind }) => kind === 'role' || kind === 'collection')) screen.line(`\n${findings.installAdvice}`);
  printRemarks(screen, 'Not checked', findings.unchecked, 'skipped');
  printRemarks(screen, 'Faults', findings.faults, 'failed');
  const count = (standing: Standing): number => judged.filter((finding) => finding.standing === standing).length;
  screen.line(`\n${STANDINGS.map((standing) => `${count(standing)} ${standing}`).join(', ')}`);
  if (count('missing') > 0 || findings.faults.length > 0) process.exitCode = ExitCode.error;
}

/** What is missing comes last, where the eye lands. */
function printFindings(screen: Screen, findings: readonly Finding[]): void {
  const widthOf = (field: 'kind' | 'name'): number => Math.max(0, ...findings.map((finding) => finding[field].length));
  const [kindWidth, nameWidth] = [widthOf('kind'), widthOf('name')];
  for (const wanted of STANDINGS) {
    for (const { standing, kind, name, place, detail } of findings.filter((one) => one.standing === wanted)) {
      const columns = [standing.padEnd(7), kind.padEnd(kindWidth), name.padEnd(nameWidth), shortPlace(place)];
      screen.line(columns.join('  '), COLOURS[standing]);
      if (detail) screen.line(`         ${detail}`);
    }
  }
}

function printRemarks(screen: Screen, title: string, remarks: readonly Remark[], colour: Colour): void {
  if (remarks.length > 0) screen.line(`\n${title}:`, colour);
  const lines = remarks.map(({ place, text }) => `  ${shortPlace(place)}: ${text}`);
  for (const line of new Set(lines)) screen.line(line);
}
