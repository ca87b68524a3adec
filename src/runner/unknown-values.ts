// A dry run leaves commands out, so some variables do not hold what they would. This follows who reads them.
import { asWritten } from '../ansible/marked';
import type { Task } from '../playbook/model';
import { pyRepr } from '../python/repr';
import type { Layer } from '../variables/layers';

/** One task's use of a host's unknown variables. It is a layer that gives nothing, and only watches. */
export class UnknownReads implements Layer {
  readonly names = new Set<string>();
  /** The task's own result is a guess. */
  doubtsResult = false;

  /** `unknown` are the host's own, and `unknownElsewhere` those of any host that the task's text names. */
  constructor(
    private readonly unknown: ReadonlySet<string>,
    private readonly unknownElsewhere: () => readonly string[],
  ) {}

  get(name: string): undefined {
    if (this.unknown.has(name)) this.names.add(name);
    if (name === 'hostvars') for (const other of this.unknownElsewhere()) this.names.add(other);
  }

  keys(): [] {
    return [];
  }
}

export class UnknownValues {
  private readonly byHost = new Map<string, Set<string>>();

  watch(task: Task, host: string): UnknownReads {
    return new UnknownReads(this.of(host), () => {
      const words = new Set(
        pyRepr(asWritten([...task.args, ...task.scope.conditions.map(({ value }) => value)])).split(/\W+/),
      );
      return [...this.byHost.values()].flatMap((names) => [...names].filter((name) => words.has(name)));
    });
  }

  /** A variable stays unknown until a task that is sure of it sets it again. */
  note(host: string, names: readonly string[], areUnknown: boolean): void {
    for (const name of names) {
      if (areUnknown) this.of(host).add(name);
      else this.of(host).delete(name);
    }
  }

  private of(host: string): Set<string> {
    let names = this.byHost.get(host);
    if (!names) this.byHost.set(host, (names = new Set()));
    return names;
  }
}
