// What `tsible doctor` has seen used, and whether each thing is native, bridged or missing.
import { actionPluginOf } from '../bridge/actions/declare';
import { Missing } from '../bridge/collections';
import { counterpart, namesOption } from '../bridge/modules/handover';
import { type Place, TsibleError } from '../errors/error';
import { didYouMean } from '../errors/suggest';
import { optionNames } from '../modules/arguments';
import type { ModuleDeclaration } from '../modules/module';
import { FREE_FORM } from '../playbook/action';
import { shortAction } from '../playbook/keywords';
import type { Task } from '../playbook/model';
import { writtenArguments } from '../playbook/task';
import { pyStr } from '../python/repr';
import type { ProjectLibrary } from '../project/library';
import { placeOfOption } from '../runner/task/arguments';
import { isBuiltin } from '../templating/catalog';
import type { PluginKind } from '../templating/plugin';
import { builtinNames } from '../templating/registry';

export type Standing = 'native' | 'bridged' | 'missing';

interface Verdict {
  readonly standing: Standing;
  /** Where it comes from, or what to install. */
  readonly detail?: string;
}

interface Use {
  readonly kind: string;
  readonly name: string;
  readonly place: Place;
}

export type Finding = Use & Verdict;

export interface Remark {
  readonly place: Place;
  readonly text: string;
}

const KIND_ORDER = [
  'module',
  'action',
  'option',
  'filter',
  'test',
  'lookup',
  'vars',
  'callback',
  'cache',
  'role',
  'collection',
];

export class Findings {
  /** What cannot be known without running. */
  readonly unchecked: Remark[] = [];
  /** Files that are absent or do not parse. */
  readonly faults: Remark[] = [];
  /** What to run if a role or a collection is missing. */
  installAdvice = '';
  private readonly collectionUses: (Use & { readonly user: string })[] = [];
  /** Judged last, since a role that is read later may bring the file that a name needs. */
  private readonly pending: (() => Finding[])[] = [];

  constructor(private readonly library: ProjectLibrary) {}

  task(name: string, task: Task): void {
    const use = { kind: 'module', name, place: task.place };
    this.pending.push(() => guarded(use, () => this.judgeTask(use, task)));
  }

  plugin(kind: PluginKind, name: string, place: Place): void {
    const use = { kind, name, place };
    this.pending.push(() => guarded(use, () => [{ ...use, ...this.judgePlugin(kind, name) }]));
  }

  /** `path` is absent for a native one. */
  present(use: Use, path: string | undefined): void {
    this.pending.push(() => [{ ...use, standing: path ? 'bridged' : 'native', detail: path }]);
  }

  missing(use: Use, detail: string | undefined): void {
    this.pending.push(() => [{ ...use, standing: 'missing', detail }]);
  }

  /** It counts only if `user`, the module, plugin or role that names it, turns out to be missing too. */
  missingCollection(name: string, user: string, place: Place): void {
    this.collectionUses.push({ kind: 'collection', name, place, user });
  }

  /** One finding for each thing, at its first place. */
  judge(): Finding[] {
    const first = new Map<string, Finding>();
    const judged = this.pending.flatMap((judge) => judge());
    const missing = new Set(judged.filter(({ standing }) => standing === 'missing').map(({ name }) => name));
    const collections = this.collectionUses
      .filter(({ user }) => missing.has(user))
      .map((use): Finding => ({ ...use, standing: 'missing' }));
    for (const finding of [...judged, ...collections]) {
      const name = finding.standing === 'missing' ? finding.name : shortAction(finding.name);
      const key = `${finding.kind} ${name} ${finding.standing}`;
      if (!first.has(key)) first.set(key, { ...finding, name });
    }
    const rank = ({ kind }: Finding): number =>
      KIND_ORDER.includes(kind) ? KIND_ORDER.indexOf(kind) : KIND_ORDER.length;
    return [...first.values()].sort((left, right) => rank(left) - rank(right) || (left.name < right.name ? -1 : 1));
  }

  private judgeTask(use: Use, task: Task): Finding[] {
    const { collections } = task.scope;
    const found = this.library.modules.find(use.name, collections);
    if (found instanceof Missing) {
      const detail =
        this.library.explainMissing(use.name, collections) ??
        didYouMean(shortAction(use.name), this.library.moduleNames()) ??
        'It is in no library folder, and Ansible has no module of that name.';
      return [{ ...use, standing: 'missing', detail }];
    }
    if (found.program?.convention === 'powershell') {
      return [{ ...use, standing: 'missing', detail: 'It is a PowerShell module, which tsible cannot run.' }];
    }
    const kind = actionPluginOf(found.module) ? 'action' : use.kind;
    if (found.path) return [{ ...use, kind, standing: 'bridged', detail: found.path }];
    return [{ ...use, standing: 'native' }, ...this.judgeOptions(found.module, task)];
  }

  /** The options that a native module lacks. */
  private judgeOptions(module: ModuleDeclaration, task: Task): Finding[] {
    if (module.rest) return [];
    const args = writtenArguments(task);
    const known = optionNames(module.options);
    const unknown = [...args.keys()].map(pyStr).filter((option) => option !== FREE_FORM && !known.has(option));
    return unknown.map((option) => {
      const use = {
        kind: 'option',
        name: `${module.name}.${option}`,
        place: placeOfOption(task, option) ?? task.place,
      };
      const theirs = counterpart(this.library.modules, module, args);
      if (theirs && namesOption(theirs, option)) return { ...use, standing: 'bridged', detail: theirs.path };
      const detail = didYouMean(option, known.keys()) ?? `See its options with: tsible doc ${module.name}`;
      return { ...use, standing: 'missing', detail };
    });
  }

  private judgePlugin(kind: PluginKind, name: string): Verdict {
    const { plugins } = this.library;
    if (isBuiltin(kind, name) && !plugins.overrides(kind, name)) return { standing: 'native' };
    const found = plugins.locate(kind, name);
    if (!(found instanceof Missing)) return { standing: found.path ? 'bridged' : 'native', detail: found.path };
    const detail = found.advice ?? didYouMean(name, builtinNames(kind)) ?? `It is in no ${kind}_plugins folder.`;
    return { standing: 'missing', detail };
  }
}

/** A file of the user's that cannot be loaded makes its module or plugin missing, and the rest are still listed. */
function guarded(use: Use, judge: () => Finding[]): Finding[] {
  try {
    return judge();
  } catch (error) {
    if (!(error instanceof TsibleError)) throw error;
    return [{ ...use, standing: 'missing', detail: error.message }];
  }
}
