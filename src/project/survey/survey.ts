// Everything that a run of a project could reach, found without touching a host.
import { hasDelimiters } from '../../ansible/marked';
import type { Place, TsibleError } from '../../errors/error';
import type { Play, RoleUse, Task } from '../../playbook/model';
import type { FileKind } from '../../playbook/observer';
import type { PlayHandlers } from '../handlers';
import type { OpenLibrary } from './open-library';
import type { WrittenParts } from './written-parts';

export interface Survey {
  readonly plays: SurveyedPlay[];
  readonly parts: WrittenParts;
  readonly library: OpenLibrary;
  readonly faults: Fault[];
  readonly notFollowed: NotFollowed[];
}

/** A play with all that its includes could bring in. It is also the view in which its names were worked out. */
export interface SurveyedPlay extends PlayHandlers {
  readonly play: Play;
  readonly roles: RoleUse[];
  readonly handlers: (readonly Task[])[];
  /** Handlers too. */
  readonly tasks: Task[];
  /** Whether every role and task file that it may use was read. */
  isWhole: boolean;
}

export interface Fault {
  readonly error: TsibleError;
  readonly place: Place;
  /** What the file holds, if the whole of it could not be read. */
  readonly fileKind?: FileKind;
}

/** A name that only a run can work out for certain. */
export interface NotFollowed {
  readonly what: 'task file' | 'role' | 'variable file' | 'template' | 'module';
  /** As written. */
  readonly name: string;
  readonly place: Place;
  /** What it is likely to stand for was followed. */
  readonly isGuessed: boolean;
}

export function describeNotFollowed({ what, name }: NotFollowed): string {
  return `the ${what} '${name}' ${hasDelimiters(name) ? 'is known only when the play runs' : 'was not found'}`;
}
