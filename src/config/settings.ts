// The settings of ansible.cfg that tsible honours, under Ansible's names.

export interface SettingTypes {
  text: string;
  path: string;
  bool: boolean;
  int: number;
  /** Separated by commas. */
  list: readonly string[];
  /** Separated by colons. */
  paths: readonly string[];
  /** Separated by commas. A relative path starts from the configuration file. */
  pathList: readonly string[];
}

export interface Setting {
  readonly type: keyof SettingTypes;
  /** `section.key`, or just the key for `[defaults]`. Later ones win. */
  readonly keys: readonly string[];
  readonly variables: readonly string[];
  readonly default?: string;
}

export function setting<const Type extends keyof SettingTypes, const Default extends string | undefined = undefined>(
  type: Type,
  keys: string,
  variables: string,
  fallback?: Default,
): { type: Type; keys: string[]; variables: string[]; default: Default } {
  return {
    type,
    keys: keys.split(' '),
    variables: variables
      .split(' ')
      .filter(Boolean)
      .map((name) => `ANSIBLE_${name}`),
    default: fallback as Default,
  };
}

/** In a default, stands for the setting ANSIBLE_HOME. */
export const HOME_MARK = '{home}';

const pluginFolders = (kind: string): string => `${HOME_MARK}/plugins/${kind}:/usr/share/ansible/plugins/${kind}`;
const IGNORED_ENDINGS = '.pyc,.pyo,.swp,.bak,~,.rpm,.md,.txt,.rst,.orig,.ini,.cfg,.retry';

export const SETTINGS = {
  DEFAULT_HOST_LIST: setting('pathList', 'inventory', 'INVENTORY', '/etc/ansible/hosts'),
  INVENTORY_IGNORE_EXTS: setting(
    'list',
    'inventory_ignore_extensions inventory.ignore_extensions',
    'INVENTORY_IGNORE',
    IGNORED_ENDINGS,
  ),
  INVENTORY_IGNORE_PATTERNS: setting(
    'list',
    'inventory_ignore_patterns inventory.ignore_patterns',
    'INVENTORY_IGNORE_REGEX',
    '',
  ),
  INVENTORY_UNPARSED_IS_FAILED: setting('bool', 'inventory.unparsed_is_failed', 'INVENTORY_UNPARSED_FAILED', 'no'),
  INVENTORY_ANY_UNPARSED_IS_FAILED: setting(
    'bool',
    'inventory.any_unparsed_is_failed',
    'INVENTORY_ANY_UNPARSED_IS_FAILED',
    'no',
  ),
  INVENTORY_ENABLED: setting(
    'list',
    'inventory.enable_plugins',
    'INVENTORY_ENABLED',
    'host_list,script,auto,yaml,ini,toml',
  ),
  INVENTORY_USE_EXTRA_VARS: setting('bool', 'inventory_plugins.use_extra_vars', 'INVENTORY_USE_EXTRA_VARS', 'no'),
  TRANSFORM_INVALID_GROUP_CHARS: setting('text', 'force_valid_group_names', 'TRANSFORM_INVALID_GROUP_CHARS', 'never'),
  INVENTORY_EXPORT: setting('bool', 'inventory.export', 'INVENTORY_EXPORT', 'no'),
  HOST_PATTERN_MISMATCH: setting('text', 'inventory.host_pattern_mismatch', 'HOST_PATTERN_MISMATCH', 'warning'),
  LOCALHOST_WARNING: setting('bool', 'localhost_warning', 'LOCALHOST_WARNING', 'yes'),
  PLAYBOOK_DIR: setting('path', 'playbook_dir', 'PLAYBOOK_DIR'),

  ANSIBLE_HOME: setting('path', 'home', 'HOME', '~/.ansible'),
  DEFAULT_ROLES_PATH: setting(
    'paths',
    'roles_path',
    'ROLES_PATH',
    `${HOME_MARK}/roles:/usr/share/ansible/roles:/etc/ansible/roles`,
  ),
  COLLECTIONS_PATHS: setting(
    'paths',
    'collections_paths collections_path',
    'COLLECTIONS_PATHS COLLECTIONS_PATH',
    `${HOME_MARK}/collections:/usr/share/ansible/collections`,
  ),
  COLLECTIONS_SCAN_SYS_PATH: setting('bool', 'collections_scan_sys_path', 'COLLECTIONS_SCAN_SYS_PATH', 'yes'),
  DEFAULT_MODULE_PATH: setting('paths', 'library', 'LIBRARY', pluginFolders('modules')),
  DEFAULT_MODULE_UTILS_PATH: setting('paths', 'module_utils', 'MODULE_UTILS', pluginFolders('module_utils')),
  DEFAULT_FILTER_PLUGIN_PATH: setting('paths', 'filter_plugins', 'FILTER_PLUGINS', pluginFolders('filter')),
  DEFAULT_TEST_PLUGIN_PATH: setting('paths', 'test_plugins', 'TEST_PLUGINS', pluginFolders('test')),
  DEFAULT_LOOKUP_PLUGIN_PATH: setting('paths', 'lookup_plugins', 'LOOKUP_PLUGINS', pluginFolders('lookup')),
  DEFAULT_ACTION_PLUGIN_PATH: setting('paths', 'action_plugins', 'ACTION_PLUGINS', pluginFolders('action')),
  DEFAULT_CACHE_PLUGIN_PATH: setting('paths', 'cache_plugins', 'CACHE_PLUGINS', pluginFolders('cache')),
  DEFAULT_CALLBACK_PLUGIN_PATH: setting('paths', 'callback_plugins', 'CALLBACK_PLUGINS', pluginFolders('callback')),
  DEFAULT_VARS_PLUGIN_PATH: setting('paths', 'vars_plugins', 'VARS_PLUGINS', pluginFolders('vars')),
  VARIABLE_PLUGINS_ENABLED: setting('list', 'vars_plugins_enabled', 'VARS_ENABLED', 'host_group_vars'),
  RUN_VARS_PLUGINS: setting('text', 'run_vars_plugins', 'RUN_VARS_PLUGINS', 'demand'),
  HOST_GROUP_VARS_STAGE: setting('text', 'vars_host_group_vars.stage', 'VARS_PLUGIN_STAGE'),
  CALLBACK_WAIT: { ...setting('int', 'tsible.callback_wait', '', '10'), variables: ['TSIBLE_CALLBACK_WAIT'] },

  DEFAULT_FORKS: setting('int', 'forks', 'FORKS', '5'),
  DEFAULT_STRATEGY: setting('text', 'strategy', 'STRATEGY', 'linear'),
  DEFAULT_GATHERING: setting('text', 'gathering', 'GATHERING', 'implicit'),
  DEFAULT_GATHER_SUBSET: setting('list', 'gather_subset', 'GATHER_SUBSET'),
  DEFAULT_GATHER_TIMEOUT: setting('int', 'gather_timeout', 'GATHER_TIMEOUT'),
  DEFAULT_FACT_PATH: setting('text', 'fact_path', 'FACT_PATH'),
  CACHE_PLUGIN: setting('text', 'fact_caching', 'CACHE_PLUGIN', 'memory'),
  CACHE_PLUGIN_CONNECTION: setting('path', 'fact_caching_connection', 'CACHE_PLUGIN_CONNECTION'),
  CACHE_PLUGIN_PREFIX: setting('text', 'fact_caching_prefix', 'CACHE_PLUGIN_PREFIX', ''),
  CACHE_PLUGIN_TIMEOUT: setting('int', 'fact_caching_timeout', 'CACHE_PLUGIN_TIMEOUT', '86400'),
  INJECT_FACTS_AS_VARS: setting('bool', 'inject_facts_as_vars', 'INJECT_FACT_VARS', 'yes'),
  DEFAULT_HASH_BEHAVIOUR: setting('text', 'hash_behaviour', 'HASH_BEHAVIOUR', 'replace'),
  DEFAULT_PRIVATE_ROLE_VARS: setting('bool', 'private_role_vars', 'PRIVATE_ROLE_VARS', 'no'),
  DEFAULT_FORCE_HANDLERS: setting('bool', 'force_handlers', 'FORCE_HANDLERS', 'no'),
  ERROR_ON_MISSING_HANDLER: setting('bool', 'error_on_missing_handler', 'ERROR_ON_MISSING_HANDLER', 'yes'),
  ANY_ERRORS_FATAL: setting('bool', 'any_errors_fatal', 'ANY_ERRORS_FATAL', 'no'),
  TASK_TIMEOUT: setting('int', 'task_timeout', 'TASK_TIMEOUT', '0'),
  DEFAULT_POLL_INTERVAL: setting('int', 'poll_interval', 'POLL_INTERVAL', '15'),
  DEFAULT_NO_LOG: setting('bool', 'no_log', 'NO_LOG', 'no'),
  TAGS_RUN: setting('list', 'tags.run', 'RUN_TAGS', ''),
  TAGS_SKIP: setting('list', 'tags.skip', 'SKIP_TAGS', ''),
  DEFAULT_MODULE_NAME: setting('text', 'module_name', '', 'command'),
  DEFAULT_MODULE_ARGS: setting('text', 'module_args', 'MODULE_ARGS'),
  DEFAULT_EXECUTABLE: setting('text', 'executable', 'EXECUTABLE', '/bin/sh'),
  DEFAULT_MANAGED_STR: setting('text', 'ansible_managed', '', 'Ansible managed'),
  DEFAULT_JINJA2_NATIVE: setting('bool', 'jinja2_native', 'JINJA2_NATIVE', 'no'),
  DEFAULT_JINJA2_EXTENSIONS: setting('text', 'jinja2_extensions', 'JINJA2_EXTENSIONS', ''),
  ALLOW_BROKEN_CONDITIONALS: setting('bool', 'allow_broken_conditionals', 'ALLOW_BROKEN_CONDITIONALS', 'no'),
  ALLOW_EMBEDDED_TEMPLATES: setting('bool', 'allow_embedded_templates', 'ALLOW_EMBEDDED_TEMPLATES', 'yes'),
  DUPLICATE_YAML_DICT_KEY: setting('text', 'duplicate_dict_key', 'DUPLICATE_YAML_DICT_KEY', 'warn'),
  INTERPRETER_PYTHON: setting('text', 'interpreter_python', 'PYTHON_INTERPRETER', 'auto'),

  DEFAULT_NO_TARGET_SYSLOG: setting('bool', 'no_target_syslog', 'NO_TARGET_SYSLOG', 'no'),
  DEFAULT_SYSLOG_FACILITY: setting('text', 'syslog_facility', 'SYSLOG_FACILITY', 'LOG_USER'),

  DEFAULT_TRANSPORT: setting('text', 'transport', 'TRANSPORT', 'ssh'),
  DEFAULT_REMOTE_USER: setting('text', 'remote_user', 'REMOTE_USER'),
  DEFAULT_REMOTE_PORT: setting('int', 'remote_port', 'REMOTE_PORT'),
  DEFAULT_PRIVATE_KEY_FILE: setting('path', 'private_key_file', 'PRIVATE_KEY_FILE'),
  DEFAULT_TIMEOUT: setting('int', 'timeout ssh_connection.timeout', 'TIMEOUT SSH_TIMEOUT', '10'),
  DEFAULT_ASK_PASS: setting('bool', 'ask_pass', 'ASK_PASS', 'no'),
  CONNECTION_PASSWORD_FILE: setting('path', 'connection_password_file', 'CONNECTION_PASSWORD_FILE'),
  HOST_KEY_CHECKING: setting(
    'bool',
    'host_key_checking ssh_connection.host_key_checking',
    'HOST_KEY_CHECKING SSH_HOST_KEY_CHECKING',
    'yes',
  ),
  SSH_ARGS: setting('text', 'ssh_connection.ssh_args', 'SSH_ARGS'),
  SSH_COMMON_ARGS: setting('text', 'ssh_connection.ssh_common_args', 'SSH_COMMON_ARGS'),
  SSH_EXTRA_ARGS: setting('text', 'ssh_connection.ssh_extra_args', 'SSH_EXTRA_ARGS'),
  SSH_RETRIES: setting('int', 'connection.retries ssh_connection.retries', 'SSH_RETRIES', '0'),
  SSH_EXECUTABLE: setting('text', 'ssh_connection.ssh_executable', 'SSH_EXECUTABLE'),

  DEFAULT_BECOME: setting('bool', 'privilege_escalation.become', 'BECOME', 'no'),
  DEFAULT_BECOME_METHOD: setting('text', 'privilege_escalation.become_method', 'BECOME_METHOD', 'sudo'),
  DEFAULT_BECOME_USER: setting('text', 'privilege_escalation.become_user', 'BECOME_USER', 'root'),
  DEFAULT_BECOME_EXE: setting('text', 'privilege_escalation.become_exe', 'BECOME_EXE'),
  DEFAULT_BECOME_FLAGS: setting('text', 'privilege_escalation.become_flags', 'BECOME_FLAGS'),
  DEFAULT_BECOME_ASK_PASS: setting('bool', 'privilege_escalation.become_ask_pass', 'BECOME_ASK_PASS', 'no'),
  BECOME_PASSWORD_FILE: setting('path', 'become_password_file', 'BECOME_PASSWORD_FILE'),
  SUDO_USER: setting(
    'text',
    'privilege_escalation.become_user sudo_become_plugin.user',
    'BECOME_USER SUDO_USER',
    'root',
  ),
  SUDO_EXE: setting('text', 'privilege_escalation.become_exe sudo_become_plugin.executable', 'BECOME_EXE SUDO_EXE'),
  SUDO_FLAGS: setting('text', 'privilege_escalation.become_flags sudo_become_plugin.flags', 'BECOME_FLAGS SUDO_FLAGS'),
  SUDO_PASSWORD: setting('text', 'sudo_become_plugin.password', 'BECOME_PASS SUDO_PASS'),
  SUDO_CHDIR: setting('text', 'sudo_become_plugin.chdir', 'SUDO_CHDIR'),
  SU_USER: setting('text', 'privilege_escalation.become_user su_become_plugin.user', 'BECOME_USER SU_USER', 'root'),
  SU_EXE: setting('text', 'privilege_escalation.become_exe su_become_plugin.executable', 'BECOME_EXE SU_EXE'),
  SU_FLAGS: setting('text', 'privilege_escalation.become_flags su_become_plugin.flags', 'BECOME_FLAGS SU_FLAGS'),
  SU_PASSWORD: setting('text', 'su_become_plugin.password', 'BECOME_PASS SU_PASS'),
  DOAS_USER: setting(
    'text',
    'privilege_escalation.become_user doas_become_plugin.user',
    'BECOME_USER DOAS_USER',
    'root',
  ),
  DOAS_EXE: setting('text', 'privilege_escalation.become_exe doas_become_plugin.executable', 'BECOME_EXE DOAS_EXE'),
  DOAS_FLAGS: setting('text', 'privilege_escalation.become_flags doas_become_plugin.flags', 'BECOME_FLAGS DOAS_FLAGS'),
  DOAS_PASSWORD: setting('text', 'doas_become_plugin.password', 'BECOME_PASS DOAS_PASS'),

  DEFAULT_VAULT_PASSWORD_FILE: setting('path', 'vault_password_file', 'VAULT_PASSWORD_FILE'),
  DEFAULT_VAULT_IDENTITY: setting('text', 'vault_identity', 'VAULT_IDENTITY', 'default'),
  DEFAULT_VAULT_IDENTITY_LIST: setting('list', 'vault_identity_list', 'VAULT_IDENTITY_LIST', ''),
  DEFAULT_VAULT_ENCRYPT_IDENTITY: setting('text', 'vault_encrypt_identity', 'VAULT_ENCRYPT_IDENTITY'),
  DEFAULT_VAULT_ID_MATCH: setting('bool', 'vault_id_match', 'VAULT_ID_MATCH', 'no'),
  VAULT_ENCRYPT_SALT: setting('text', 'vault_encrypt_salt', 'VAULT_ENCRYPT_SALT'),
  EDITOR: { ...setting('text', 'editor', '', 'vi'), variables: ['ANSIBLE_EDITOR', 'EDITOR'] },
  DEFAULT_ASK_VAULT_PASS: setting('bool', 'ask_vault_pass', 'ASK_VAULT_PASS', 'no'),

  DEFAULT_VERBOSITY: setting('int', 'verbosity', 'VERBOSITY', '0'),
  VERBOSE_TO_STDERR: setting('bool', 'verbose_to_stderr', 'VERBOSE_TO_STDERR', 'no'),
  ANSIBLE_NOCOLOR: setting('bool', 'nocolor', 'NOCOLOR', 'no'),
  ANSIBLE_FORCE_COLOR: setting('bool', 'force_color', 'FORCE_COLOR', 'no'),
  DISPLAY_SKIPPED_HOSTS: setting('bool', 'display_skipped_hosts', 'DISPLAY_SKIPPED_HOSTS', 'yes'),
  DISPLAY_OK_HOSTS: setting('bool', 'display_ok_hosts', 'DISPLAY_OK_HOSTS', 'yes'),
  SHOW_CUSTOM_STATS: setting('bool', 'show_custom_stats', 'SHOW_CUSTOM_STATS', 'no'),
  DEFAULT_STDOUT_CALLBACK: setting('text', 'stdout_callback', 'STDOUT_CALLBACK', 'default'),
  CALLBACKS_ENABLED: setting(
    'list',
    'callback_whitelist callbacks_enabled',
    'CALLBACK_WHITELIST CALLBACKS_ENABLED',
    '',
  ),
  DEFAULT_LOAD_CALLBACK_PLUGINS: setting('bool', 'bin_ansible_callbacks', 'LOAD_CALLBACK_PLUGINS', 'no'),
  CALLBACK_RESULT_FORMAT: setting('text', 'callback_result_format', 'CALLBACK_RESULT_FORMAT', 'json'),
  PROFILE_TASKS_SORT_ORDER: {
    ...setting('text', 'callback_profile_tasks.sort_order', '', 'descending'),
    variables: ['PROFILE_TASKS_SORT_ORDER'],
  },
  PROFILE_TASKS_LIMIT: {
    ...setting('text', 'callback_profile_tasks.task_output_limit', '', '20'),
    variables: ['PROFILE_TASKS_TASK_OUTPUT_LIMIT'],
  },
  DEFAULT_LOG_PATH: setting('path', 'log_path', 'LOG_PATH'),
  RETRY_FILES_ENABLED: setting('bool', 'retry_files_enabled', 'RETRY_FILES_ENABLED', 'no'),
  RETRY_FILES_SAVE_PATH: setting('path', 'retry_files_save_path', 'RETRY_FILES_SAVE_PATH'),
  DIFF_ALWAYS: setting('bool', 'diff.always', 'DIFF_ALWAYS', 'no'),
  DIFF_CONTEXT: setting('int', 'diff.context', 'DIFF_CONTEXT', '3'),

  IGNORED_SETTINGS: { ...setting('list', 'tsible.ignore_settings', '', ''), variables: ['TSIBLE_IGNORE_SETTINGS'] },
} satisfies Record<string, Setting>;

export type SettingName = keyof typeof SETTINGS;

export type SettingValue<Name extends SettingName> =
  | SettingTypes[(typeof SETTINGS)[Name]['type']]
  | ((typeof SETTINGS)[Name]['default'] extends string ? never : undefined);
