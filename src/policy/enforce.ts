// Holds what a run loads to policies, before it runs.
import { TsibleError } from '../errors/error';
import type { Playbook } from '../playbook/model';
import { loadPlaybook } from '../playbook/playbook';
import type { Project } from '../project/project';
import { Surveyor } from '../project/survey/surveyor';
import { contentOf } from './content/content';
import { Discovery } from './content/discovery';
import { type Finding, findingLine, inOrder } from './findings';
import { plural } from './formats';
import { Silencer } from './noqa';
import { type PolicyOutput, loadPolicies, violations } from './policies';

/**
 * Loads the playbooks, and throws if anything that they could reach violates a policy. From then on the project
 * checks each file that the survey had not met, as it is loaded.
 */
export function loadUnderPolicies(
  paths: readonly string[],
  names: readonly string[],
  project: Project,
  listener: PolicyOutput,
): Playbook[] {
  const program = loadPolicies(paths);
  const surveyor = new Surveyor(project);
  const { survey, strictObserver: observer } = surveyor;
  project.guard = { observer, check: () => undefined };
  const playbooks = names.map((name) => loadPlaybook(name, project));
  surveyor.follow(playbooks.flatMap(({ plays }) => plays));
  const discovery = new Discovery(surveyor, project.loader);
  discovery.readWholeRoles();

  let checkedVersion: number | undefined;
  const check = (consequence: string): void => {
    if (checkedVersion === survey.parts.version) return;
    const findings = inOrder(
      violations(program, contentOf(survey, discovery, project.loader), new Silencer(), listener),
    );
    if (findings.length > 0) throw violationError(findings, consequence);
    checkedVersion = survey.parts.version;
  };
  check('so no host was touched');
  project.guard = {
    observer,
    check: () => check('in a file that was named only while the play ran, so none of it was run'),
  };
  return playbooks;
}

/** It lists every violation, so that they reach each kind of output. */
function violationError(findings: readonly Finding[], consequence: string): TsibleError {
  const summary = `${plural(findings.length, 'policy violation')}, ${consequence}:`;
  return new TsibleError([summary, ...findings.map(findingLine)].join('\n'), { code: 'policy' });
}
