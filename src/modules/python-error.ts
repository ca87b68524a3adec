// A system error in the words that Ansible's messages quote it in.
import { constants } from 'node:os';
import { errnoText } from '../host/errno';
import type { ModuleContext } from './context';

/** Linux's numbers, where another system's differ. */
const LINUX_NUMBERS: Readonly<Record<string, number>> = { ENAMETOOLONG: 36, ELOOP: 40 };

export function errnoNumber(code: string): number | undefined {
  return LINUX_NUMBERS[code] ?? constants.errno[code as keyof typeof constants.errno];
}

export function pythonError(code: string, path: string): string {
  return `[Errno ${errnoNumber(code)}] ${errnoText(code)}: b'${path}'`;
}

/** The message and hint of a failure whose cause is in the message only under some versions. */
export function explained(
  { templar }: ModuleContext,
  summary: string,
  cause: string,
): { message: string; hint?: string } {
  return templar.semantics.structuredFailures
    ? { message: `${summary}.`, hint: cause }
    : { message: `${summary}: ${cause}` };
}
