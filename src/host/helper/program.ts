import changes from './changes.py';
import commands from './commands.py';
import glances from './glances.py';
import helper from './helper.py';

/** What is sent to a Python that has started with `HELPER_LOADER`. */
export const HELPER_PROGRAM = [helper, commands, changes, glances].join('\f');

/** It stands between double quotes in a shell's command line. */
export const HELPER_LOADER = [
  'import sys',
  `first_part, *later_parts = sys.stdin.buffer.read(${Buffer.byteLength(HELPER_PROGRAM)}).split(bytes([12]))`,
  'exec(first_part)',
].join('; ');
