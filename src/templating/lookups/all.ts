import { inLoop, type Plugin, varying } from '../plugin';
import { COMMAND_LOOKUPS } from './commands';
import { COMMUNITY_LOOKUPS } from './community';
import { FILE_LOOKUPS } from './files';
import { LIST_LOOKUPS } from './lists';
import { PASSWORD_LOOKUP } from './password';
import { TABLE_LOOKUPS } from './tables';
import { URL_LOOKUP } from './url';
import { VARIABLE_LOOKUPS } from './variables';

export const LOOKUPS: Plugin[] = [
  ...COMMAND_LOOKUPS,
  ...COMMUNITY_LOOKUPS,
  ...FILE_LOOKUPS,
  ...LIST_LOOKUPS.map((declared) => inLoop({ onlyReshapes: true }, declared)),
  varying(PASSWORD_LOOKUP),
  ...TABLE_LOOKUPS.map((declared) => varying(declared)),
  URL_LOOKUP,
  ...VARIABLE_LOOKUPS,
];
