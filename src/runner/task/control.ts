// The run's side of what modules such as set_fact and add_host ask for.
import { asWritten, Tainted, untainted } from '../../ansible/marked';
import { mergeValues } from '../../ansible/merge';
import type { NotedEdit, RunControl } from '../../modules/context';
import { pyEquals } from '../../python/compare';
import { type Dict, Float, type Value, isDict } from '../../python/values';
import { type Call, whenItCounts } from './call';
import type { Assignment, Effect } from './outcome';

export class TaskControl implements RunControl {
  readonly effects: Effect[] = [];
  shows?: (key: Value) => boolean;
  readonly ask: RunControl['ask'];
  private readonly assignment: Assignment;
  /** The delegate, under `delegate_facts`. */
  private readonly owner: string | undefined;

  constructor(
    private readonly call: Call,
    readonly background: RunControl['background'],
  ) {
    this.assignment = call.assignment;
    this.ask = call.assignment.play.run.options.ask;
    this.owner = call.keywords.flag('delegate_facts') ? call.delegate : undefined;
  }

  get jobs(): RunControl['jobs'] {
    return this.assignment.play.run.jobs;
  }

  setFacts(facts: Dict, { cacheable }: { cacheable: boolean }): void {
    this.effects.push({ kind: 'assigned', variables: this.keepTaint(facts), owner: this.owner });
    if (cacheable) this.reportFacts(asWritten(untainted(facts)) as Dict);
  }

  includeVariables(variables: Dict): void {
    this.effects.push({ kind: 'included', variables, owner: this.owner });
  }

  reportFacts(variables: Dict): void {
    this.effects.push({ kind: 'facts', variables, owner: this.owner });
  }

  addHost(name: string, groups: readonly string[], variables: Dict): boolean {
    const values = this.keepTaint(variables);
    this.changeInventory(() => {
      const { inventory } = this.assignment.play.run.project;
      const host = inventory.addHost(name, inventory.all);
      for (const group of groups) inventory.addHost(name, inventory.group(group));
      for (const [key, value] of values) host.vars.set(key, value);
    });
    const known = this.assignment.play.run.project.inventory.hosts.get(name);
    const differs = ([key, value]: [Value, Value]): boolean =>
      !pyEquals(asWritten(untainted(known?.vars.get(key) ?? null)), asWritten(untainted(value)));
    return !known || groups.some((group) => !this.isMember(name, group)) || [...variables].some(differs);
  }

  joinGroup(name: string, parents: readonly string[]): boolean {
    this.changeInventory(() => {
      const { inventory } = this.assignment.play.run.project;
      const vars = inventory.findHost(this.assignment.host)?.vars;
      // A refresh of the inventory may have dropped the host.
      if (!vars) return;
      const group = inventory.group(name);
      for (const parent of parents) inventory.addChild(inventory.group(parent), group);
      // The implicit localhost enters the inventory here, and has to stay local.
      const host = inventory.addHost(this.assignment.host, group);
      for (const [key, value] of vars) host.vars.set(key, value);
    });
    return !this.isMember(this.assignment.host, name);
  }

  setStats(data: Dict, { perHost, aggregate }: { perHost: boolean; aggregate: boolean }): void {
    const { customStats } = this.assignment.play.run;
    const owner = perHost ? this.assignment.host : '_run';
    const apply = (): void => {
      const stats = customStats.get(owner) ?? new Map<Value, Value>();
      for (const [key, value] of data) stats.set(key, aggregate ? sum(stats.get(key), value) : value);
      customStats.set(owner, stats);
    };
    this.effects.push({ kind: 'run', apply });
  }

  loadVariables(path: string): Dict {
    const { project, machines } = this.assignment.play.run;
    return project.loadVariableFile(path, undefined, machines.foreseenFiles.contentOf(path) ?? undefined);
  }

  edited(edit: NotedEdit): void {
    const { play, info, host } = this.assignment;
    const machine = this.call.router.machine();
    if (this.call.mode === 'isolated' || machine === undefined) return;
    whenItCounts(this.call, () => play.run.edits.note(machine, host, info, edit));
  }

  say(text: string): void {
    this.assignment.play.run.emit({ type: 'message', text });
  }

  showResult(shows: (key: Value) => boolean = () => true): void {
    this.shows = shows;
  }

  private isMember(host: string, group: string): boolean {
    const { store } = this.assignment.play;
    const wanted = store.sources.inventory.groupName(group);
    return [...store.inventoryHost(host).groups].some(({ name }) => name === wanted);
  }

  private keepTaint(variables: Dict): Dict {
    if (!this.call.templar.tainted) return variables;
    return new Map([...variables].map(([name, value]) => [name, new Tainted(value)]));
  }

  private changeInventory(change: () => void): void {
    const { run } = this.assignment.play;
    const apply = (): void => {
      change();
      run.project.inventory.reconcile();
      run.inventoryChanges.push(change);
    };
    this.effects.push({ kind: 'run', apply });
  }
}

function sum(total: Value | undefined, value: Value): Value {
  if (typeof total === 'number' && typeof value === 'number') return total + value;
  if (typeof total === 'string' && typeof value === 'string') return total + value;
  if (total instanceof Float && value instanceof Float) return new Float(total.value + value.value);
  if (Array.isArray(total) && Array.isArray(value)) return [...total, ...value];
  return isDict(total) ? mergeValues(total, value) : value;
}
