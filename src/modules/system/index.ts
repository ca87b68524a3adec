import type { ModuleDeclaration } from '../module';
import { alternatives } from './alternatives';
import { dpkgDivert } from './dpkg-divert';
import { hostname } from './hostname';
import { localeGen } from './locale-gen';
import { modprobe } from './modprobe';
import { mount } from './mount';
import { mountFacts } from './mount-facts';
import { pamLimits } from './pam-limits';
import { pamd } from './pamd';
import { sudoers } from './sudoers';
import { timezone } from './timezone';

export const systemModules: ModuleDeclaration[] = [
  alternatives,
  dpkgDivert,
  hostname,
  localeGen,
  modprobe,
  mount,
  mountFacts,
  pamd,
  pamLimits,
  sudoers,
  timezone,
];
