import type { ModuleDeclaration } from '../module';
import { apk } from './apk';
import { apt } from './apt';
import { aptKey } from './apt-key';
import { aptRepository } from './apt-repository';
import { deb822Repository } from './deb822-repository';
import { debconf } from './debconf';
import { dnf, dnf5, yum } from './dnf';
import { dpkgSelections } from './dpkg-selections';
import { anyPackage } from './package';
import { packageFacts } from './package-facts';
import { pip } from './pip';
import { rpmKey } from './rpm-key';
import { yumRepository } from './yum-repository';

export const packageModules: ModuleDeclaration[] = [
  anyPackage,
  apk,
  apt,
  aptKey,
  aptRepository,
  deb822Repository,
  debconf,
  dnf,
  dnf5,
  dpkgSelections,
  packageFacts,
  pip,
  rpmKey,
  yum,
  yumRepository,
];
