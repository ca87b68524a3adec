import { writeFileSync } from 'node:fs';
import { type Command, Option } from 'commander';
import type { Config } from '../config/config';
import { ExitCode, TsibleError, messageOf } from '../errors/error';
import { unansweredNotices } from '../policy/checks/handlers';
import { builtInFindings } from '../policy/checks/index';
import { contentOf } from '../policy/content/content';
import { Discovery } from '../policy/content/discovery';
import type { Content } from '../policy/content/model';
import { type Finding, inOrder, oneLine, shownPlace } from '../policy/findings';
import { countOf, jsonReport, plural, printFindings, sarifReport } from '../policy/formats';
import { payloadText, policyInput } from '../policy/input';
import { Silencer } from '../policy/noqa';
import { type PolicyOutput, loadPolicies, violations } from '../policy/policies';
import { Project } from '../project/project';
import { Surveyor } from '../project/survey/surveyor';
import type { Screen } from '../report/screen';
import { Keyring } from '../vault/keyring';
import { collect } from './flags';
import { configure } from './setup';
import { createScreen } from './terminal';

interface ScanFlags {
  inventory?: string[];
  policy?: string[];
  exportPayload?: string;
  format: 'text' | 'json' | 'sarif';
}

const EXAMPLES = `
A path is a playbook, a task file, a role or a folder. No host, inventory or vault password is needed.
The exit code is 1 when there is an error. '# noqa: CODE' in a task silences that finding.

Examples:
  tsible scan site.yml
  tsible scan . --policy policies/
  tsible scan roles/web --export-payload input.json
  tsible scan . --policy policies/ --format sarif > scan.sarif`;

export function define(command: Command): void {
  command
    .argument('<path...>')
    .option(
      '-i, --inventory <source>',
      "also read this inventory's variables, and use them in the names of includes",
      collect,
    )
    .option('--policy <file-or-folder>', 'Rego policies to check against', collect)
    .option('--export-payload <file>', 'write the input that policies see, as JSON')
    .addOption(
      new Option('--format <format>', 'how to print findings').choices(['text', 'json', 'sarif']).default('text'),
    )
    .addHelpText('after', EXAMPLES)
    .action(scan);
}

function scan(paths: string[], flags: ScanFlags): void {
  const config = configure({});
  const screen = createScreen(config);
  const listener: PolicyOutput = {
    warn: (message, place) =>
      screen.errorLine(oneLine(`[WARNING]: ${place ? `${shownPlace(place)}: ` : ''}${message}`), 'warning'),
    print: (text) => screen.errorLine(text),
  };
  const program = flags.policy && loadPolicies(flags.policy);
  const project = openWithoutPasswords(config, flags.inventory ?? [], listener);
  const surveyor = new Surveyor(project);
  const discovery = new Discovery(surveyor, project.loader);
  discovery.readPaths(paths);
  if (flags.inventory) surveyor.inventoryVariables();
  const content = contentOf(surveyor.survey, discovery, project.loader);
  for (const { message, place } of content.unread) listener.warn(`not scanned: ${message}`, place);
  if (flags.exportPayload !== undefined) exportPayload(flags.exportPayload, content);

  const silencer = new Silencer();
  const violated = program ? violations(program, content, silencer, listener) : [];
  const findings = inOrder([
    ...builtInFindings(content, silencer),
    ...unansweredNotices(surveyor.survey, silencer),
    ...violated,
  ]);
  if (flags.format === 'text') printText(screen, findings, content);
  else screen.streams.out(`${(flags.format === 'json' ? jsonReport : sarifReport)(findings)}\n`);
  if (countOf(findings, 'error') > 0) process.exitCode = ExitCode.error;
}

/** Only the inventory's warnings are passed on: what is wrong with the other files becomes a finding. */
function openWithoutPasswords(config: Config, inventory: readonly string[], { warn }: PolicyOutput): Project {
  let isOpen = false;
  const project = new Project({
    config,
    keyring: new Keyring([], false),
    inventory,
    skipsDefaultInventory: true,
    extraVars: [],
    listener: ({ message, place }) => (isOpen ? undefined : warn(message, place)),
  });
  isOpen = true;
  return project;
}

/** The totals go to stderr, so that stdout holds findings alone. */
function printText(screen: Screen, findings: readonly Finding[], { tasks, files }: Content): void {
  printFindings(screen, findings);
  const totals = (['error', 'warning'] as const).map((level) => plural(countOf(findings, level), level));
  screen.errorLine(`Scanned ${plural(tasks.length, 'task')} in ${plural(files.size, 'file')}: ${totals.join(', ')}.`);
}

function exportPayload(file: string, content: Content): void {
  const text = `${payloadText(policyInput(content))}\n`;
  try {
    // Variables that are not in a vault may still be secrets.
    writeFileSync(file, text, { mode: 0o600 });
  } catch (error) {
    throw new TsibleError(`could not write ${file}: ${messageOf(error)}`, { code: 'output' });
  }
}
