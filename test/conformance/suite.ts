import { describe, it } from 'vitest';
import { CLI } from '../support/cli';
import { needs } from '../support/needs';
import { casesIn, CURRENT_VERSION, needsRoot } from './case-file.mjs';
import { pinnedCodes } from './error-codes.mjs';
import { transcribe } from './transcribe.mjs';

type Case = ReturnType<typeof casesIn>[number];

/** A case runs a second time where 2.20 differs, or where the environment asks for that. */
function underEachVersion(recorded: Case): Case[] {
  const everyCase = process.env.TSIBLE_TEST_BOTH_VERSIONS === '1' && recorded.version === undefined;
  const expected = recorded.current ?? (everyCase ? recorded.expected : undefined);
  if (expected === undefined) return [recorded];
  return [
    recorded,
    { ...recorded, name: `${recorded.name} under ${CURRENT_VERSION}`, version: CURRENT_VERSION, expected },
  ];
}

/** One test for each case of the areas. `setting` is asked when a case runs, so a server can be started first. */
export function conformanceSuite(areas: string[], setting: () => object = () => ({})) {
  const isRoot = needs('root');
  describe.each(areas)('%s', (area) => {
    for (const recorded of casesIn(area).flatMap(underEachVersion)) {
      it.concurrent(recorded.name, async ({ expect, skip }) => {
        skip(!isRoot && needsRoot(recorded), 'this case needs root');
        const codes = [];
        expect(await transcribe(recorded, { cli: CLI, codes, ...setting() })).toBe(recorded.expected);
        expect(codes, 'the codes that `npm run pin -- FILE` writes into the case').toEqual(
          pinnedCodes(recorded.source, recorded.version),
        );
      });
    }
  });
}
