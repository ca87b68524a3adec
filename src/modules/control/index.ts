import type { ModuleDeclaration } from '../module';
import { addHost } from './add-host';
import { assert } from './assert';
import { debug } from './debug';
import { fail } from './fail';
import { groupBy } from './group-by';
import { includeVars } from './include-vars';
import { pause } from './pause';
import { setFact } from './set-fact';
import { setStats } from './set-stats';
import { validateArgumentSpec } from './validate-argument-spec';

const declarations: ModuleDeclaration[] = [
  addHost,
  assert,
  debug,
  fail,
  groupBy,
  includeVars,
  pause,
  setFact,
  setStats,
  validateArgumentSpec,
];

export const controlModules: ModuleDeclaration[] = declarations.map((module) => ({
  ...module,
  staysOnController: true,
  isInstant: module !== pause,
}));
