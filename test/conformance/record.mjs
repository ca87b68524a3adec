// Asks Ansible what each case does, and writes its answer into the file. Usage: npm run record -- FILE.case...
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { CURRENT_VERSION, readCase, writeCase } from './case-file.mjs';
import { transcribe } from './transcribe.mjs';

const paths = process.argv.slice(2);
if (paths.length === 0) {
  console.error('usage: npm run record -- FILE.case...');
  process.exit(2);
}

const program = join(process.env.ANSIBLE_BIN ?? '', 'ansible-playbook');
const banner = execFileSync(program, ['--version'], { encoding: 'utf8', stdio: ['ignore', 'pipe', 'ignore'] });
const installed = /core (\d+\.\d+)/.exec(banner)?.[1];

/** The field of a case that this Ansible's answer belongs in, if any. */
function fieldFor({ version = '2.16', expected }) {
  if (installed === version) return 'expected';
  return installed === CURRENT_VERSION && expected !== undefined ? 'current' : undefined;
}

for (const path of paths) {
  const written = readCase(path);
  const field = fieldFor(written);
  if (field) {
    const transcript = await transcribe(written);
    writeCase(path, { ...written, [field]: transcript });
    console.log(`${field === 'current' && transcript === written.expected ? 'the same' : 'recorded'} ${path}`);
  } else {
    console.error(`${path} needs ansible-core ${written.version ?? '2.16'}, and ${program} is ${installed}`);
    process.exitCode = 1;
  }
}
