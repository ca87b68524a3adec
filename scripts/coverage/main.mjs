// Says which lines of src/ the tests reach through the built command. Usage: npm run coverage [-- VITEST_ARGUMENT...]
import { execFileSync, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { SourceMap } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join, relative, resolve } from 'node:path';

const REPORT = 'coverage/lcov.info';

/** Each source line that has code, with the offset in the bundle at which that code starts. */
function sourceLines(dist) {
  const map = new SourceMap(JSON.parse(fs.readFileSync(join(dist, 'cli.js.map'), 'utf8')));
  const lines = new Map();
  let rowStart = 0;
  for (const [row, text] of fs.readFileSync(join(dist, 'cli.js'), 'latin1').split('\n').entries()) {
    for (const { index } of text.matchAll(/[\w$]+/g)) {
      const { originalSource, originalLine, generatedLine, generatedColumn } = map.findEntry(row, index);
      const key = `${originalSource}:${originalLine}`;
      if (generatedLine !== row || generatedColumn !== index || lines.has(key)) continue;
      const file = relative('.', resolve(dist, originalSource));
      lines.set(key, { file, number: originalLine + 1, offset: rowStart + index });
    }
    rowStart += text.length + 1;
  }
  return [...lines.values()].filter(({ file }) => /^src\/.*\.ts$/.test(file));
}

function prepare(dist) {
  execFileSync(process.execPath, ['scripts/build.mjs', dist, '--source-map'], { stdio: 'inherit' });
  const lines = sourceLines(dist);
  fs.writeFileSync(join(dist, 'line-starts.json'), JSON.stringify(lines.map(({ offset }) => offset)));
  fs.copyFileSync(new URL('launcher.cjs', import.meta.url), join(dist, 'tsible.js'));
  // Some tests run the command as another user.
  fs.chmodSync(dist, 0o755);
  fs.mkdirSync(join(dist, 'runs'));
  fs.chmodSync(join(dist, 'runs'), 0o1777);
  return lines;
}

function groupedBy(lines, keyOf) {
  const groups = new Map(lines.map((line) => [keyOf(line), []]));
  for (const line of lines) groups.get(keyOf(line)).push(line);
  return [...groups].sort(([one], [other]) => one.localeCompare(other));
}

function report(lines) {
  const records = groupedBy(lines, ({ file }) => file).flatMap(([file, own]) => [
    `SF:${file}`,
    ...own.toSorted((one, other) => one.number - other.number).map(({ number, ran }) => `DA:${number},${Number(ran)}`),
    'end_of_record',
  ]);
  fs.mkdirSync(dirname(REPORT), { recursive: true });
  fs.writeFileSync(REPORT, `${records.join('\n')}\n`);
  for (const [folder, own] of [...groupedBy(lines, ({ file }) => dirname(file)), ['all', lines]]) {
    const reached = own.filter(({ ran }) => ran).length;
    const percent = ((100 * reached) / own.length).toFixed(1);
    console.log(`${folder.padEnd(36)} ${percent.padStart(5)}%  ${reached} of ${own.length} lines`);
  }
  console.log(`Each line is in ${REPORT}.`);
}

const dist = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'tsible-coverage-')));
try {
  const lines = prepare(dist);
  const env = { ...process.env, TSIBLE_DIST: dist };
  const { status } = spawnSync('npx', ['vitest', 'run', ...process.argv.slice(2)], { env, stdio: 'inherit' });
  const runs = fs.readdirSync(join(dist, 'runs')).map((name) => fs.readFileSync(join(dist, 'runs', name)));
  const hasRun = (index) => runs.some((bits) => bits[index >> 3] & (1 << (index % 8)));
  report(lines.map((line, index) => ({ ...line, ran: hasRun(index) })));
  process.exitCode = status ?? 1;
} finally {
  fs.rmSync(dist, { recursive: true, force: true });
}
