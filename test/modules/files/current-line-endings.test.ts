import { expect, it } from 'vitest';
import { playOf, playProject } from '../../support/plays';

// The statuses and the lines are those of ansible-core 2.20.3, which also turns every other line's CRLF into LF.
it('under 2.20, lineinfile and replace match past a CR and keep the line endings', async () => {
  const tasks =
    "- lineinfile: {path: same, line: a=1}\n- lineinfile: {path: dollar, regexp: '^a=1$', line: a=9}\n- replace: {path: dollar, regexp: '2$', replace: '8'}";
  const { run, read } = playProject(playOf(tasks), { same: 'a=1\r\nb=2\r\n', dollar: 'a=1\r\nb=2\r\n' });
  const { stdout } = await run(['--ansible-version', '2.20']);
  expect(stdout.match(/^(ok|changed)(?=:)/gm)).toEqual(['ok', 'changed', 'changed']);
  expect([read('same'), read('dollar')]).toEqual(['a=1\r\nb=2\r\n', 'a=9\r\nb=8\r\n']);
});
