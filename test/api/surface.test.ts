import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import * as library from '../../src/index';
import { ROOT } from '../support/cli';

it('exports these names, which programs may rely on', () => {
  const values = 'TsibleError connect defineModule editBlock editLine replaceText runPlaybook';
  expect(Object.keys(library).sort().join(' ')).toBe(values);

  const source = readFileSync(join(ROOT, 'src/index.ts'), 'utf8');
  const exported = [...source.replace(/^\/\/.*/, '').matchAll(/(\w+)(?=,| \})/g)].map(([name]) => name);
  expect(
    exported
      .filter((name) => !(name in library))
      .sort()
      .join(' '),
  ).toBe(
    'Arguments CallResult Change Command CommandResult ConnectOptions Connection ErrorCode FileInfo Host Inspection ' +
      'Module ModuleContext ModuleResult OptionTable PlainArgs PlaybookOptions Recap RunEvent TextEdit',
  );
});
