// What tsible can tell without a policy.
import type { Dict } from '../../python/values';
import type { Call, Content, Remark } from '../content/model';
import { type Finding, sentence } from '../findings';
import type { Silencer } from '../noqa';
import { brokenLines, loopedMarkers, markersWithoutMark } from './edits';
import { conflictingOptions, decimalModes, repeatedOptions, unknownOptions, wrongChoices } from './options';
import { SINGLE_QUOTES_FIX, eatenEscapes, faultyPatterns, faultyReplacements } from './patterns';

type Check = (call: Call, task: Dict) => Iterable<Finding>;

const TASK_CHECKS: readonly Check[] = [
  unknownOptions,
  wrongChoices,
  conflictingOptions,
  repeatedOptions,
  decimalModes,
  faultyPatterns,
  faultyReplacements,
  eatenEscapes,
  brokenLines,
  loopedMarkers,
  markersWithoutMark,
];

export function builtInFindings({ faults, tasks }: Content, silencer: Silencer): Finding[] {
  const ofTasks = tasks.flatMap(({ call, written, place }) => {
    const findings = call ? TASK_CHECKS.flatMap((check) => [...check(call, written)]) : [];
    return findings.filter((finding) => !silencer.silences(finding, place, true));
  });
  return [...faults.map(faultFinding), ...ofTasks];
}

/** YAML refuses `"\1"` outright, so that escape is met as a fault of syntax. */
function faultFinding({ message, place, hint, code }: Remark): Finding {
  const text = sentence(message.charAt(0).toUpperCase() + message.slice(1));
  if (code !== 'yaml-escape') return { code: 'E101', message: text, place, fix: hint };
  return {
    code: 'E304',
    message: `${text} YAML's double quotes take a backslash as their own.`,
    place,
    fix: SINGLE_QUOTES_FIX,
  };
}
