import { expect, test } from 'vitest';
import { Reply } from '../../../src/host/shell/reply';

test.each([3, 40])('a part of %d chunks of a megabyte comes back whole', (count) => {
  const chunks = Array.from({ length: count }, (_, index) => Buffer.alloc(1_000_003, index + 1));
  const reply = new Reply();
  reply.begin('content');
  for (const chunk of chunks) reply.add('content', chunk);
  expect(reply.bytes('content').equals(Buffer.concat(chunks))).toBe(true);
  expect(reply.text('content').length).toBe(count * 1_000_003);
});
