// A mount point on a Linux host: what is mounted there, and the programs that change that.
import type { Change, Inspection } from '../../host/host';
import { noAttributes, NewDirectories } from '../files/common/directories';
import { noteUncertain } from '../forecast/doubt';
import { Foreseen } from '../forecast/foreseen';
import { noteCreation } from '../forecast/missing-file';
import { type ModuleContext, ModuleFailure, NotNative } from '../module';
import { runProgram, surveyHost } from '../programs';
import { fieldsOf } from './text/fstab';

/** Arguments: the mount point, and the wanted source or nothing. */
const SURVEY = `section system
uname -s
section bound
[ -n "$2" ] && [ "$1" -ef "$2" ] && echo yes
section device
[ -b "$2" ] && readlink -f -- "$2"
section mounts
cat /proc/self/mounts 2>/dev/null || section unreadable`;

/** The source of what would be mounted at a path, or null for nothing. */
const foreseenSources = new Foreseen<string | null>('mount');

export class MountPoint {
  private constructor(
    private readonly context: ModuleContext,
    readonly path: string,
    private readonly found: Inspection,
    /** Nothing if the host does not say. */
    private readonly mounted: { readonly isMounted: boolean; readonly hasSource: boolean } | undefined,
  ) {}

  static async read(context: ModuleContext, path: string, source = ''): Promise<MountPoint> {
    const [found, survey] = await Promise.all([
      context.host.inspect(path),
      surveyHost(context, SURVEY, [path, source]),
    ]);
    const system = survey.text('system');
    if (system !== 'Linux') throw new NotNative(`tsible does not manage mounts on ${system}`);
    if (survey.sections.has('unreadable')) return new MountPoint(context, path, found, undefined);
    const mounts = survey.lines('mounts').map(fieldsOf);
    const actual = mounts.filter(([, point]) => point === found.realPath).at(-1)?.[0] ?? null;
    const foreseen = foreseenSources.get(context, found.realPath);
    const current = foreseen === undefined ? actual : foreseen;
    const hasSource = current === source || current === survey.text('device') || survey.text('bound') !== '';
    return new MountPoint(context, path, found, { isMounted: current !== null, hasSource });
  }

  get isMounted(): boolean {
    if (!this.mounted) throw new NotNative('tsible needs /proc to tell what is mounted');
    return this.mounted.isMounted;
  }

  /** Whether what is mounted here comes from the wanted source. */
  get hasSource(): boolean {
    return this.mounted?.hasSource === true;
  }

  /** Gives the changes that remove the new directories again. */
  async makeDirectory(): Promise<Change[]> {
    if (this.found.entry) return [];
    const changes: Change[] = [];
    new NewDirectories(noAttributes(await this.context.host.identity()), changes).through(this.found);
    await this.context.host.apply(changes);
    return changes.reverse().map(({ path }) => ({ kind: 'remove', path, onlyEmpty: true }));
  }

  /** Never with anything in it. */
  async removeDirectory(): Promise<void> {
    const { context, path } = this;
    if (!path.startsWith('/') || this.found.entry?.type !== 'directory' || context.checkMode === 'isolated') return;
    // A dry run still sees the mounted files, and not what lies under them.
    const hidesContent = context.checkMode === 'predict' && this.isMounted;
    if (hidesContent) return noteUncertain(context, `it cannot see whether ${path} is empty once it is unmounted`);
    if ((await context.host.list(path, { depth: 1 })).entries.length > 0) {
      throw new ModuleFailure(`Error rmdir ${path}: [Errno 39] Directory not empty: '${path}'`).withCode('ENOTEMPTY');
    }
    await context.host.apply([{ kind: 'remove', path, onlyEmpty: true }]);
  }

  /** `words` go before the path. This and the next two give the program's complaint if it fails. */
  async mount(words: readonly string[], what: { source?: string; type?: string } = {}): Promise<string | undefined> {
    foreseenSources.set(this.context, this.found.realPath, what.source ?? '');
    if (what.type !== 'tmpfs') {
      noteUncertain(this.context, `it cannot see the files that would be mounted at ${this.path}`);
      noteCreation(this.context, this.path);
    }
    return this.call('mount', words);
  }

  remount(words: readonly string[]): Promise<string | undefined> {
    return this.call('mount', words);
  }

  unmount(): Promise<string | undefined> {
    foreseenSources.set(this.context, this.found.realPath, null);
    return this.call('umount', []);
  }

  private async call(program: string, words: readonly string[]): Promise<string | undefined> {
    if (this.context.checkMode !== 'off') return undefined;
    this.context.journal?.cannotUndo('what is mounted');
    const { rc, stdout, stderr } = await runProgram(this.context, [program, ...words, this.path]);
    return rc === 0 ? undefined : stdout + stderr;
  }
}
