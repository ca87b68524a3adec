import { dirname, normpath } from '../../python/paths';

/** What a dry run assumes of one machine, besides the changes to files that its host remembers. */
export class MachineForecast {
  /** A task was left out, such as a command, and nobody knows what it would have done. */
  hasUnseenWork = false;
  /** A package would have been installed, so any missing file may be one of its own. */
  hasNewPackages = false;
  /** Packages, services and accounts as they would be. `Foreseen` gives each kind its type. */
  readonly states = new Map<string, unknown>();
  private readonly createdPaths = new Set<string>();

  /** A task that was left out makes this file, or fills this folder. */
  noteCreation(path: string): void {
    this.createdPaths.add(normpath(path));
  }

  /** Whether a path that is missing now may be there in the real run. */
  mayGain(path: string): boolean {
    return this.hasNewPackages || this.isCreated(normpath(path));
  }

  private isCreated(path: string): boolean {
    if (this.createdPaths.has(path)) return true;
    const parent = dirname(path);
    return parent !== '' && parent !== path && this.isCreated(parent);
  }
}

/** The forecasts of one dry run, by `Host.machine`. */
export class Forecasts {
  private readonly machines = new Map<string, MachineForecast>();

  of(machine: string): MachineForecast {
    let forecast = this.machines.get(machine);
    if (!forecast) this.machines.set(machine, (forecast = new MachineForecast()));
    return forecast;
  }

  get hasUnseenWorkAnywhere(): boolean {
    return [...this.machines.values()].some((forecast) => forecast.hasUnseenWork);
  }
}
