import { checksumOf } from '../checksums';
import { delegating } from '../delegate';
import type { Account, Host, InspectOptions, Inspection } from '../host';
import { hasDetails } from '../inspection';

interface Asked {
  readonly options: InspectOptions;
  readonly answer: Promise<Inspection>;
}

/** A host that asks each question once. It is only right while nothing is written, so it lives for one batch. */
export function askingOnce(host: Host): Host {
  const inspections = new Map<string, Asked[]>();
  const accounts = new Map<string, Promise<Account | undefined>>();
  return {
    ...delegating(host),
    inspect(path, options = {}) {
      const earlier = inspections.get(path) ?? [];
      const enough = earlier.find((asked) => covers(asked.options, options));
      if (enough) return enough.answer.then((answer) => withChecksum(answer, options));
      const answer = host.inspect(path, options);
      inspections.set(path, [...earlier, { options, answer }]);
      return answer;
    },
    account(kind, key) {
      const name = JSON.stringify([kind, key]);
      if (!accounts.has(name)) accounts.set(name, host.account(kind, key));
      return accounts.get(name)!;
    },
  };
}

function covers(had: InspectOptions, wanted: InspectOptions): boolean {
  const hasSwitches = (had.content === true || !wanted.content) && hasDetails(had, wanted);
  const hasChecksums = (wanted.checksums ?? []).every(
    (name) => had.checksums?.includes(name) || (had.content && name === 'sha1'),
  );
  return hasSwitches && hasChecksums && (wanted.contentUpTo === undefined || wanted.contentUpTo === had.contentUpTo);
}

function withChecksum(answer: Inspection, wanted: InspectOptions): Inspection {
  if (!wanted.checksums?.includes('sha1') || answer.checksums?.sha1 || !answer.content) return answer;
  return { ...answer, checksums: { ...answer.checksums, sha1: checksumOf(answer.content) } };
}
