import type { ModuleDeclaration } from '../module';
import { git } from './git';

export const sourceModules: ModuleDeclaration[] = [git];
