// Finds the files and roles that a play or task names, along the paths that a run would search.
import { dirname, resolve } from 'node:path';
import type { Config } from '../../config/config';
import { type Place, TsibleError } from '../../errors/error';
import { FREE_FORM } from '../../playbook/action';
import { findTaskFile } from '../../playbook/inclusions';
import { shortAction } from '../../playbook/keywords';
import type { Library } from '../../playbook/loading';
import type { Written } from '../../playbook/model';
import { findPlaybook } from '../../playbook/playbook';
import { type RoleLocation, locateRole, roleFile } from '../../playbook/role-files';
import { UserText, hasDelimiters } from '../../ansible/marked';
import { pyStr } from '../../python/repr';
import { type Value, isDict } from '../../python/values';
import { isFile } from '../../sources/files';
import type { Kind } from './kinds';
import { type Call, type Parents, type Unread, argumentOf } from './model';

export interface Context extends Parents {
  /** The playbook's folder, or the best guess at it. */
  readonly folder: string;
  /** The task files that led here. */
  readonly files: readonly string[];
  readonly role?: RoleLocation;
  readonly collections: readonly string[];
  readonly isHandler: boolean;
}

export type Target = { readonly file: string; readonly kind: Kind } | { readonly role: RoleLocation };

interface Mention {
  readonly what: string;
  readonly name: Written | undefined;
  readonly isImport: boolean;
}

export class Locator {
  /** @param unread Gets each name that leads nowhere, or that only a run can work out. */
  constructor(
    private readonly config: Config,
    private readonly library: Library,
    private readonly unread: Unread[],
  ) {}

  playbook(name: Written | undefined, context: Context): Target[] {
    const { library } = this;
    return this.locate({ what: 'playbook', name, isImport: true }, context, (known) => [
      { file: findPlaybook(known, context.folder, { library }), kind: 'playbook' },
    ]);
  }

  /** An entry of a play's `roles` or of a role's `dependencies`. */
  listedRole({ value, place }: Written, context: Context): Target[] {
    const name = isDict(value) ? (value.get('role') ?? value.get('name') ?? value.get('src') ?? null) : value;
    return this.locate({ what: 'role', name: { value: name, place }, isImport: true }, context, (known) => [
      { role: this.role(known, context, place) },
    ]);
  }

  included(call: Call, context: Context): Target[] {
    const file = argumentOf(call, FREE_FORM) ?? argumentOf(call, 'file');
    const action = shortAction(call.module);
    const isImport = action.startsWith('import_');
    switch (action) {
      case 'include':
      case 'import_tasks':
      case 'include_tasks':
        return this.taskFile({ what: 'task file', name: file, isImport }, context);
      case 'import_role':
      case 'include_role':
        return this.includedRole(
          { what: 'role', name: argumentOf(call, 'name') ?? argumentOf(call, 'role'), isImport },
          call,
          context,
        );
      case 'include_vars':
        return this.variableFiles(file ? [file] : [], context);
      default:
        return [];
    }
  }

  /** Only those that exist: many are meant to be missing on some systems. */
  variableFiles(entries: readonly Written[], context: Context): Target[] {
    const names = entries.flatMap(({ value }) => (Array.isArray(value) ? value : [value]));
    const folders = [...context.files.slice(-1).map(dirname), context.folder];
    const known = names.flatMap((name) => literalName(name, context) ?? []);
    const paths = known.flatMap((name) =>
      folders.flatMap((folder) => [resolve(folder, 'vars', name), resolve(folder, name)]),
    );
    return paths.filter(isFile).map((file) => ({ file, kind: 'variables' }));
  }

  private taskFile(mention: Mention, context: Context): Target[] {
    const { isHandler, folder, role } = context;
    // Every task file of a role is read anyway.
    if (role && mention.name && literalName(mention.name.value, context) === undefined) return [];
    return this.locate(mention, context, (known, place) => [
      {
        file: findTaskFile(known, { scope: context, isHandler, place }, folder),
        kind: isHandler ? 'handlers' : 'tasks',
      },
    ]);
  }

  private includedRole(mention: Mention, call: Call, context: Context): Target[] {
    return this.locate(mention, context, (known, place) => {
      const role = this.role(known, context, place);
      // An entry file may have any ending, and may even lie outside the role's folders.
      const entryFiles = (['tasks', 'handlers'] as const).flatMap((kind): Target[] => {
        const entry = argumentOf(call, `${kind}_from`)?.value;
        const file = typeof entry === 'string' ? tolerating(() => roleFile(role, kind, entry, place)) : undefined;
        return file === undefined ? [] : [{ file, kind }];
      });
      return [{ role }, ...entryFiles];
    });
  }

  private role(name: string, context: Context, place: Place): RoleLocation {
    return locateRole(name, context, { folder: context.folder, config: this.config, library: this.library }, place);
  }

  private locate(
    { what, name, isImport }: Mention,
    context: Context,
    find: (name: string, place: Place) => Target[],
  ): Target[] {
    if (!name) return [];
    const known = literalName(name.value, context);
    const targets = known === undefined ? undefined : tolerating(() => find(known, name.place));
    if (targets) return targets;
    const reason = known === undefined ? 'has a template in its name' : 'was not found';
    this.unread.push({ message: `the ${what} '${pyStr(name.value)}' ${reason}`, place: name.place, isImport });
    return [];
  }
}

/** The name, unless it needs a variable other than the two that say where a playbook or role is. */
function literalName(name: Value, { folder, role }: Context): string | undefined {
  if (!(name instanceof UserText)) return pyStr(name).trim();
  const filled = name.source
    .replace(/\{\{\s*playbook_dir\s*\}\}/g, () => folder)
    .replace(/\{\{\s*role_path\s*\}\}/g, (written) => role?.path ?? written);
  return hasDelimiters(filled) ? undefined : filled.trim();
}

function tolerating<Result>(find: () => Result): Result | undefined {
  try {
    return find();
  } catch (error) {
    if (error instanceof TsibleError) return undefined;
    throw error;
  }
}
