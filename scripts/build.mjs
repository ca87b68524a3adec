// Builds the command and the library. Usage: node scripts/build.mjs [OUTPUT_FOLDER [--source-map]]
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { onStage } from './demo/stage.mjs';
import { licenceNotices } from './licences.mjs';

const dist = process.argv[2] ?? 'dist';
const WARM_UP = fileURLToPath(new URL('demo/warm-up.yml', import.meta.url));

/** Large and seldom used. The command loads each from node_modules, so that a run which does not need it never reads it. */
const SELDOM_USED = ['iconv-lite', 're2js', 'sshpk', 'entities', '@jmespath-community/jmespath', 'bcryptjs'];
/**
 * The library loads its dependencies from node_modules, but for these. We patch the lexer of yaml, which must not
 * reach a program's own copy, and p-limit is an ES module, which CommonJS cannot load before Node 20.19.
 */
const INSIDE_THE_LIBRARY = ['yaml', 'p-limit'];
const NEVER_BUNDLED = ['*.node', 'cpu-features', 'chokidar'];
const FOR_BROWSERS = { platform: 'browser', target: 'es2023', format: 'iife' };
const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

/** Gives the paths of the files that went in. */
async function bundle(entry, name, options = {}) {
  const { metafile } = await build({
    entryPoints: [entry],
    outfile: join(dist, name),
    bundle: true,
    platform: 'node',
    target: 'node20',
    format: 'cjs',
    loader: { '.sh': 'text', '.py': 'text' },
    // The Node build of yaml reads the environment at every token, and prints each if LOG_TOKENS is set.
    alias: { yaml: './node_modules/yaml/browser/index.js' },
    // The launcher reads the bundle as Latin-1. Strings and names are escaped to ASCII, and comments are dropped.
    minifyWhitespace: true,
    lineLimit: 200,
    legalComments: 'none',
    logLevel: 'error',
    metafile: true,
    ...options,
  });
  return Object.keys(metafile.inputs);
}

async function buildCommand() {
  const inputs = await bundle('src/cli/main.ts', 'cli.js', {
    banner: { js: '(function (module, require, __filename, __dirname) {' },
    footer: { js: '})' },
    sourcemap: process.argv.includes('--source-map') && 'external',
    // A script that node:vm runs has no import(), so those of Node's own modules become require().
    supported: { 'dynamic-import': false },
    external: [...NEVER_BUNDLED, ...SELDOM_USED],
  });
  const code = readFileSync(join(dist, 'cli.js'), 'utf8');
  const outsideAscii = /.{0,40}[^\0-\x7f].{0,40}/.exec(code);
  if (outsideAscii) throw new Error(`Write this with \\u escapes: ${outsideAscii[0]}`);
  const hash = createHash('sha1').update(code).digest('hex').slice(0, 16);
  await bundle('src/cli/launcher.ts', 'tsible.js', { define: { BUNDLE_HASH: JSON.stringify(hash) } });
  return inputs;
}

/** ESM gets the CommonJS bundle's own objects, so that a program that uses both sees one library. */
async function buildLibrary() {
  const external = Object.keys(dependencies).filter((name) => !INSIDE_THE_LIBRARY.includes(name));
  await bundle('src/index.ts', 'index.js', { external });
  writeFileSync(join(dist, 'index.mjs'), "export * from './index.js';\n");
  const types = '/// <reference types="node" />\nexport * from "./types/index.js";\n';
  for (const name of ['index.d.ts', 'index.d.mts']) writeFileSync(join(dist, name), types);
}

/** The launcher caches the code of the first run it sees, so that had better be a typical one. */
async function fillCodeCache() {
  try {
    await onStage(dist, (tsible) => tsible(['run', 'site.yml', WARM_UP, '-i', 'hosts'], 'ignore'));
  } catch (error) {
    console.error(`No code cache was made (${error.message}). The first run will make one.`);
  }
}

mkdirSync(dist, { recursive: true });
for (const name of readdirSync(dist).filter((file) => file.includes('.cache'))) rmSync(join(dist, name));
await bundle('src/templating/lookups/url-program.ts', 'fetch-url.js');
await bundle('src/report/html/browser/main.ts', 'report-page.js', FOR_BROWSERS);
await bundle('src/report/html/browser/page.css', 'report-page.css', FOR_BROWSERS);
const [, inputs] = await Promise.all([buildLibrary(), buildCommand()]);
writeFileSync(join(dist, 'LICENSES.txt'), licenceNotices(inputs));
await fillCodeCache();
