// Loads the user's policies, and turns their results into findings.
import { type Place, TsibleError } from '../errors/error';
import { type Document, Program } from '../rego/program';
import { RegoObject, RegoSet, type Value, show } from '../rego/values';
import { decodeSource } from '../sources/decode';
import { isDirectory, readBytes } from '../sources/files';
import type { Content, Item } from './content/model';
import { type Finding, sentence } from './findings';
import { filesBelow, realPath } from '../sources/folders';
import { policyInput } from './input';
import type { Silencer } from './noqa';

const CHECK_TYPES = ['TASK', 'PLAY', 'OTHER'];

export interface PolicyOutput {
  readonly warn: (message: string, place?: Place) => void;
  /** Gets what a policy passes to `print`. */
  print(text: string): void;
}

/** Each path is a file, or a folder of `.rego` files. */
export function loadPolicies(paths: readonly string[]): Program {
  const files = paths.flatMap((path) => {
    const found = isDirectory(path) ? filesBelow(path).filter((file) => file.endsWith('.rego')) : [path];
    if (found.length === 0) throw new TsibleError(`there is no .rego file in ${path}`, { code: 'policy' });
    return found;
  });
  const sources = files.map((file) => ({ file, text: decodeSource(readBytes(file), file) }));
  return new Program([...new Map(sources.map((source) => [realPath(source.file), source])).values()]);
}

export function violations(program: Program, content: Content, silencer: Silencer, listener: PolicyOutput): Finding[] {
  const { tasks, blocks, playbooks, roles, variables, inventories, plugins } = content;
  const plays = playbooks.flatMap((playbook) => playbook.plays);
  const items = [tasks, blocks, playbooks, plays, roles, variables, inventories, plugins].flat();
  const byId = new Map<Value | undefined, Item>(items.map((item) => [item.id, item]));
  const documents = program.documents(policyInput(content), { print: (text) => listener.print(text) });

  return documents.filter(mayBeCheck).flatMap((document) =>
    resultsOf(document.evaluate()).flatMap((result) => {
      const item = byId.get(result.get('correlation_id'));
      const finding = findingOf(result, document, item?.place);
      if (!finding) {
        const message = `a result of ${document.name} is ignored, since it needs a message and a check_type of ${CHECK_TYPES.join(', ')}`;
        listener.warn(message, document.places[0]);
      }
      return !finding || (item && silencer.silences(finding, item.place, 'call' in item)) ? [] : [finding];
    }),
  );
}

/** Tests, and whatever stands in their files, are not checks. */
function mayBeCheck({ name, places }: Document): boolean {
  return !/\.(todo_)?test_[^.]*$/.test(name) && !places.every(({ file }) => file.endsWith('_test.rego'));
}

/** To Rego v1, `name[result] if` is an object whose keys are the results. */
function resultsOf(value: Value | undefined): RegoObject[] {
  const members = value instanceof RegoSet ? value.items() : value instanceof RegoObject ? value.keys() : [];
  const objects = members.filter((member) => member instanceof RegoObject);
  return objects.filter((object) => {
    const has = (field: string): boolean => object.get(field) !== undefined;
    return has('check_type') || (has('message') && has('correlation_id'));
  });
}

function findingOf(result: RegoObject, { name, places }: Document, place: Place | undefined): Finding | undefined {
  const [message, checkType, subcode] = ['message', 'check_type', 'subcode'].map((field) => textOf(result.get(field)));
  if (message === undefined || checkType === undefined || !CHECK_TYPES.includes(checkType)) return undefined;
  return {
    code: 'E2303',
    message: sentence(message),
    place,
    policy: { rule: name, checkType, subcode, place: places[0]! },
  };
}

function textOf(value: Value | undefined): string | undefined {
  if (value === undefined || value === null) return undefined;
  return typeof value === 'string' ? value : show(value);
}
