import type { ModuleDeclaration } from '../module';
import { hostname } from './hostname';
import { mount } from './mount';
import { pamLimits } from './pam-limits';
import { pamd } from './pamd';
import { sudoers } from './sudoers';
import { timezone } from './timezone';

export const systemModules: ModuleDeclaration[] = [hostname, mount, pamd, pamLimits, sudoers, timezone];
