import type { ErrorCode } from '../errors/codes';
import { TsibleError } from '../errors/error';

/** Where Python would raise TypeError, ValueError or the like. */
export class PythonError extends TsibleError {
  protected static override readonly usualCode: ErrorCode = 'template';
}

export class ZeroDivisionError extends PythonError {}
