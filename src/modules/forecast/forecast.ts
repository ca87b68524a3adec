import { basename, dirname, normpath } from '../../python/paths';

/** What a dry run assumes of one machine, besides the changes to files that its host remembers. */
export class MachineForecast {
  /** A task was left out, such as a command, and nobody knows what it would have done. */
  hasUnseenWork = false;
  /** A command or a bridged module was left out, so it may have made any file. */
  hasUnknownPrograms = false;
  /** A package would have been installed whose archive was not read, so any missing file may be one of its own. */
  hasNewPackages = false;
  /** The installation scripts of the packages whose archives were read. They may make the files that they name. */
  readonly packageScripts: string[] = [];
  /** Packages, services and accounts as they would be. `Foreseen` gives each kind its type. */
  readonly states = new Map<string, unknown>();
  private readonly createdPaths = new Set<string>();

  /** A task that was left out makes this file, or fills this folder. */
  noteCreation(path: string): void {
    this.createdPaths.add(normpath(path));
  }

  /** Whether a path that is missing now may be there in the real run. */
  mayGain(path: string): boolean {
    if (this.hasNewPackages || this.isCreated(normpath(path))) return true;
    const name = basename(normpath(path));
    return name !== '' && this.packageScripts.some((script) => script.split(/[\s/"'=;]/).includes(name));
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
