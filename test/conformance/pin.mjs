// Writes into each case the codes of the failures that the built tsible gives. Usage: npm run pin -- FILE.case...
import { join } from 'node:path';
import { CURRENT_VERSION, readCase, writeCase } from './case-file.mjs';
import { withPinnedCodes } from './error-codes.mjs';
import { transcribe } from './transcribe.mjs';

const cli = join(import.meta.dirname, '../../dist/tsible.js');
const HOLDS_FAILURE = /^(fatal|failed|\.\.\.ignoring|exit [^0])|FAILED/m;

for (const path of process.argv.slice(2)) {
  const written = readCase(path);
  let { source } = written;
  for (const version of written.current === undefined ? [undefined] : [undefined, CURRENT_VERSION]) {
    const codes = [];
    const expected = version ? written.current : written.expected;
    const run = () => transcribe({ ...written, version: version ?? written.version }, { cli, codes });
    if (HOLDS_FAILURE.test(expected) && (await run()) !== expected) console.error(`${path} does not pass`);
    else source = withPinnedCodes(source, codes, version);
  }
  if (source === written.source) continue;
  writeCase(path, { ...written, source });
  console.log(`pinned ${path}: read its codes, since only you can tell that they are the right reasons`);
}
