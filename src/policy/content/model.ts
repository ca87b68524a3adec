// What a scan has found in the user's files. Values are as written: nothing is rendered or decrypted.
import type { ErrorCode } from '../../errors/codes';
import type { Place } from '../../errors/error';
import type { ModuleDeclaration } from '../../modules/module';
import type { Dict, Value } from '../../python/values';

export interface Item {
  readonly id: string;
  readonly place: Place;
}

export interface Written extends Item {
  readonly written: Dict;
}

/** The ids of what stands around a task or block. */
export interface Parents {
  readonly playId: string | null;
  readonly blockId: string | null;
  readonly roleId: string | null;
}

export interface Argument {
  /** The name or alias that was written. */
  readonly spelling: string;
  /** The option that it stands for. */
  readonly option: string;
  readonly value: Value;
  readonly place: Place;
  /** The text in the file, with its quotes, of a value that is a scalar. */
  readonly source?: string;
}

export interface Call {
  /** The full name, as far as it can be known. */
  readonly module: string;
  /** Present when tsible's own module would run. */
  readonly native?: ModuleDeclaration;
  /** A later one wins over an earlier one for the same option. */
  readonly args: readonly Argument[];
}

export interface ScannedTask extends Written, Parents {
  /** Absent when the task is too faulty to tell. */
  readonly call?: Call;
  readonly isHandler: boolean;
}

export interface Content {
  readonly tasks: ScannedTask[];
  readonly blocks: (Written & Parents)[];
  readonly playbooks: (Item & { readonly plays: Written[] })[];
  readonly roles: (Item & { readonly name: string; readonly argumentSpecs: Value })[];
  readonly variables: Written[];
  readonly inventories: Written[];
  readonly plugins: (Item & { readonly name: string; readonly type: string })[];
  readonly files: Set<string>;
  /** Broken YAML, and faults of structure. */
  readonly faults: Remark[];
  /** What is named but could not be read. */
  readonly unread: Remark[];
}

export interface Remark {
  readonly message: string;
  readonly place: Place;
  readonly hint?: string;
  readonly code?: ErrorCode;
}

export function argumentOf(call: Call, option: string): Argument | undefined {
  return call.args.findLast((argument) => argument.option === option);
}
