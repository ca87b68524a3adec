// Finds the playbooks, roles and other files in what a scan was pointed at, and hands each to the survey.
import { basename, dirname, extname, join, resolve } from 'node:path';
import { stemOf } from '../../bridge/folders';
import { TsibleError, startOf } from '../../errors/error';
import type { RoleLocation } from '../../playbook/role-files';
import type { Surveyor } from '../../project/survey/surveyor';
import type { WrittenPart, WrittenParts } from '../../project/survey/written-parts';
import { exists, isDirectory } from '../../sources/files';
import { filesBelow, realPath } from '../../sources/folders';
import type { DataLoader } from '../../yaml/data-loader';
import { KIND_OF_FOLDER, type Kind, ROLE_FOLDERS, isForeignYaml, isRole, kindOf, tellingFolder } from './kinds';
import type { Remark } from './model';

/** Their files go to hosts, and may look like anything. */
const PAYLOAD_FOLDERS = new Set(['files', 'templates']);
const PLUGIN_FILE = /\/(?:(library)|(\w+)_plugins|plugins\/(\w+))\/[A-Za-z]\w*\.(?:py|ps1|sh|[cm]?js)$/;

interface Candidate {
  readonly file: string;
  /** The search for a folder that says what the file is ends here. */
  readonly top: string;
  /** The user named this very file. */
  readonly isNamed?: boolean;
}

export class Discovery {
  /** What is no part of any run, and so of no survey. By real path. */
  readonly plugins = new Map<string, { readonly file: string; readonly name: string; readonly type: string }>();
  readonly inventories = new Map<string, WrittenPart>();
  readonly unread: Remark[] = [];
  /** Roles that are known only from one of their files, which the user named. */
  private readonly partRoles = new Set<string>();
  private readonly wholeRoles = new Set<string>();

  constructor(
    private readonly surveyor: Surveyor,
    private readonly loader: DataLoader,
  ) {}

  /** Each is a playbook, a task file, a role or a folder. Playbooks go first, since they know most about the rest. */
  readPaths(names: readonly string[]): void {
    const roles: string[] = [];
    const candidates = names.flatMap((name) => this.candidatesAt(name, roles));
    const kinds = candidates.map((candidate) => this.kindOfFile(candidate));
    for (const [index, { file }] of candidates.entries()) {
      if (kinds[index] === 'playbook' && !this.parts.hasFile(file)) this.surveyor.playbook(file);
    }
    for (const path of roles) {
      if (!this.parts.roleAt(path)) this.surveyor.role(locationOf(path), dirname(dirname(path)));
    }
    for (const [index, candidate] of candidates.entries()) this.take(candidate, kinds[index]);
    this.readWholeRoles();
  }

  /** All of each role's task and variable files, since a role often chooses among them by a fact. */
  readWholeRoles(): void {
    // Reading one role may add others, which this loop then meets too.
    for (const [key, { use }] of this.parts.roles) {
      if (this.wholeRoles.has(key) || this.partRoles.has(key)) continue;
      this.wholeRoles.add(key);
      for (const top of ROLE_FOLDERS.map((name) => join(use.path, name)).filter(isDirectory)) {
        for (const file of filesBelow(top).filter(mayBeYaml))
          this.take({ file, top }, this.kindOfFile({ file, top }), use.path);
      }
    }
  }

  private get parts(): WrittenParts {
    return this.surveyor.survey.parts;
  }

  private candidatesAt(name: string, roles: string[]): Candidate[] {
    const path = resolve(name);
    if (!exists(path)) throw new TsibleError(`${name} could not be found`, { code: 'source-missing' });
    if (!isDirectory(path)) return [{ file: path, top: dirname(dirname(path)), isNamed: true }];
    if (isRole(path)) roles.push(path);
    const files = filesBelow(path, (folder) => {
      if (isRole(folder)) roles.push(folder);
      return roles.includes(folder) || !PAYLOAD_FOLDERS.has(basename(folder));
    });
    // A role may use the modules of any playbook beside it.
    for (const folder of [path, ...roles]) this.surveyor.survey.library.addFolder(folder);
    for (const file of files) this.notePlugin(file);
    return files.filter(mayBeYaml).map((file) => ({ file, top: path }));
  }

  private notePlugin(file: string): void {
    const [, ...types] = PLUGIN_FILE.exec(file) ?? [];
    const type = types.find(Boolean)?.replace(/^(library|modules)$/, 'module');
    if (type) this.plugins.set(realPath(file), { file, name: stemOf(file), type });
  }

  private kindOfFile({ file, top, isNamed = false }: Candidate): Kind | undefined {
    const folder = tellingFolder(file, top);
    const expected = folder === undefined ? undefined : KIND_OF_FOLDER.get(basename(folder));
    try {
      const value = this.loader.load(file);
      const kind = kindOf(value, expected, isNamed);
      if (!kind && isNamed && value !== null) {
        this.unread.push({ message: 'this is not a playbook, task file or variable file', place: startOf(file) });
      }
      return kind;
    } catch (error) {
      if (!(error instanceof TsibleError)) throw error;
      const isForeign = error.code === 'vault' || isForeignYaml(error, error.place ?? startOf(file));
      // The survey meets the same fault again, and reports it.
      return expected ?? (isNamed || !isForeign ? 'tasks' : undefined);
    }
  }

  private take({ file, top }: Candidate, kind: Kind | undefined, rolePath?: string): void {
    if (kind === undefined || this.parts.hasFile(file)) return;
    if (kind === 'variables') return void this.surveyor.variableFile(file);
    if (kind === 'playbook') return this.surveyor.playbook(file);
    if (kind === 'inventory') {
      return void this.inventories.set(realPath(file), {
        written: this.loader.loadVariables(file),
        place: startOf(file),
      });
    }
    const telling = tellingFolder(file, top);
    const home = rolePath ?? dirname(telling ?? file);
    const isHandler = kind === 'handlers';
    if (!rolePath && (telling === undefined || !isRole(home)))
      return this.surveyor.taskFile({ file, isHandler, folder: home });
    const known = this.parts.roleAt(home);
    if (!known) this.partRoles.add(realPath(home));
    this.surveyor.taskFile({
      file,
      isHandler,
      folder: known?.folder ?? dirname(dirname(home)),
      role: locationOf(home),
    });
  }
}

function mayBeYaml(file: string): boolean {
  const isInventoryVariables = /\/(group|host)_vars\//.test(file) && !/\.(md|txt|bak|orig|j2)$|~$/.test(file);
  return isInventoryVariables || ['.yml', '.yaml'].includes(extname(file));
}

function locationOf(path: string): RoleLocation {
  const [, namespace, name] = /\/ansible_collections\/(\w+)\/(\w+)\/roles\//.exec(path) ?? [];
  return { name: basename(path), path, collection: name && `${namespace}.${name}` };
}
