/**
 * What each error code means. Programs may rely on a code in every later release, so add to this table and never rename
 * a row. A request that a host refuses carries its errno name, such as `EACCES`, instead.
 */
export const ERROR_CODES = {
  // Starting a run
  usage: 'A flag or an argument of the command, or an option of the library, is wrong.',
  setting: 'A setting in `ansible.cfg` or the environment has a wrong value, or is not supported.',
  unsupported: 'The project uses something that tsible does not have.',
  limit: 'An input is past one of the stated limits.',
  vault: 'A vault could not be opened or written.',
  inventory: 'An inventory source could not be read.',
  'no-hosts': 'A host pattern or `--limit` matches no host.',
  policy: 'A policy is faulty, or forbids the run.',

  // Reading a project
  'yaml-syntax': 'A file is not valid YAML.',
  'yaml-documents': 'A YAML file holds more than one document.',
  'yaml-tag': 'A YAML value has a tag that Ansible does not know.',
  'yaml-escape': 'Text in double quotes holds a backslash that YAML does not know.',
  structure: 'A playbook, role or variable file is not built as it must be.',
  'source-missing': 'A file that the project names is not on the controller.',
  'role-missing': 'A role was not found.',
  'module-missing': 'A module was not found.',
  plugin: 'A vars, callback or cache plugin could not be loaded, or failed.',
  'handler-missing': 'No handler answers a `notify`.',
  'keyword-value': 'A keyword has a value of the wrong kind.',

  // Templates
  'template-syntax': 'A template or an expression cannot be parsed.',
  'undefined-variable': 'A template used a variable that is not defined.',
  'undefined-attribute': 'A template used a key, an index or an attribute that its value does not have.',
  template: 'A template, or a filter, test or lookup in it, failed.',
  pattern: 'A regular expression or its replacement is faulty.',

  // A module's arguments
  'option-unknown': 'The module has no option of that name.',
  'option-missing': 'A required option is missing.',
  'option-value': 'An option has a value of the wrong type, or one that is not among its choices.',
  'option-conflict': 'Options were given that cannot be used together.',

  // Reaching a host
  unreachable: 'The host could not be reached, or its connection was lost.',
  'rehearsal-refused': 'No throwaway view of the host could be made, so nothing was run on it.',
  become: 'The host did not let tsible become the user.',

  // Running a task
  'path-missing': 'A path that the task needs is not on the host.',
  'command-failed': 'A command ended with a status other than 0.',
  'validation-failed': 'The `validate` command refused the new file.',
  'module-failed': 'The module could not do its work. The message says why.',
  'not-native': "The task needs Ansible's own module, which could not be run.",
  'failed-on-purpose': 'A `fail` task ran.',
  'assertion-failed': 'An `assert` did not hold.',
  'failed-when': 'The `failed_when` condition held.',
  'retries-exhausted': 'The `until` condition did not hold after the last retry.',
  'items-failed': 'One or more items of a loop failed.',
  timeout: 'The task ran past its `timeout` or `async` limit.',
  interrupted: 'A signal stopped the run.',

  // Stored files
  journal: 'An undo journal could not be read or written.',
  output: 'Output or a report could not be read or written.',

  other: 'A fault that has no code of its own yet. A later release may give it one.',
} as const;

type ErrnoName = `E${string}`;

export type ErrorCode = keyof typeof ERROR_CODES | ErrnoName;
