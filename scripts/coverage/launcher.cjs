// Stands in for dist/tsible.js. V8's own report takes megabytes for each process, so this keeps one bit for each line.
const { createHash } = require('node:crypto');
const { readFileSync, writeFileSync } = require('node:fs');
const { Session } = require('node:inspector');
const { join } = require('node:path');
const { Script } = require('node:vm');

const BUNDLE = join(__dirname, 'cli.js');
const source = readFileSync(BUNDLE, 'latin1');
const lineStarts = JSON.parse(readFileSync(join(__dirname, 'line-starts.json'), 'utf8'));

function save({ functions }) {
  const ran = new Uint8Array(source.length);
  const lengthOf = (range) => range.endOffset - range.startOffset;
  // A range lies inside any longer one that it touches, and overrules it.
  const ranges = functions.flatMap((each) => each.ranges).sort((one, other) => lengthOf(other) - lengthOf(one));
  for (const { count, startOffset, endOffset } of ranges) ran.fill(count > 0 ? 1 : 0, startOffset, endOffset);
  const bits = Buffer.alloc(Math.ceil(lineStarts.length / 8));
  for (const [index, offset] of lineStarts.entries()) bits[index >> 3] |= ran[offset] << (index % 8);
  const name = `${process.getuid()}-${createHash('sha1').update(bits).digest('hex')}`;
  writeFileSync(join(__dirname, 'runs', name), bits);
}

const session = new Session();
session.connect();
session.post('Profiler.enable');
session.post('Profiler.startPreciseCoverage', { callCount: true, detailed: true });
process.on('exit', () => {
  session.post('Profiler.takePreciseCoverage', (error, coverage) => {
    if (error) throw error;
    save(coverage.result.find(({ url }) => url.endsWith('/cli.js')));
  });
});
new Script(source, { filename: BUNDLE }).runInThisContext()({ exports: {} }, require, BUNDLE, __dirname);
