// Every setting of Ansible's that is not in `SETTINGS`, by what it would mean to pass over it.
// In the two tables, a row's default is the value under which tsible does as Ansible does.
import { type Setting, setting } from './settings';

/** These can change what a run does, so one that is set stops the run. */
export const CONSEQUENTIAL: Readonly<Record<string, Setting>> = {
  BECOME_ALLOW_SAME_USER: setting(
    'bool',
    'privilege_escalation.become_allow_same_user',
    'BECOME_ALLOW_SAME_USER',
    'no',
  ),
  DEFAULT_ALLOW_UNSAFE_LOOKUPS: setting('bool', 'allow_unsafe_lookups', '', 'no'),
  DEFAULT_NULL_REPRESENTATION: setting('text', 'null_representation', 'NULL_REPRESENTATION', ''),
  DEFAULT_SELINUX_SPECIAL_FS: setting(
    'list',
    'selinux.special_context_filesystems',
    'SELINUX_SPECIAL_FS',
    'fuse,nfs,vboxsf,ramfs,9p,vfat',
  ),
  DEFAULT_SU: setting('bool', 'su', 'SU', 'no'),
  DEFAULT_UNDEFINED_VAR_BEHAVIOR: setting('bool', 'error_on_undefined_vars', 'ERROR_ON_UNDEFINED_VARS', 'yes'),
  FACTS_MODULES: setting('list', 'facts_modules', 'FACTS_MODULES', 'smart'),
  MODULE_IGNORE_EXTS: setting('list', 'module_ignore_exts', 'MODULE_IGNORE_EXTS', ''),
  PLAYBOOK_VARS_ROOT: setting('text', 'playbook_vars_root', 'PLAYBOOK_VARS_ROOT', 'top'),
  PLUGIN_FILTERS_CFG: setting('text', 'plugin_filters_cfg', '', ''),
  SSH_AGENT: setting('text', 'connection.ssh_agent', 'SSH_AGENT', 'none'),
  STRING_TYPE_FILTERS: setting(
    'list',
    'jinja2.dont_type_filters',
    'STRING_TYPE_FILTERS',
    'string,to_json,to_nice_json,to_yaml,to_nice_yaml,ppretty,json',
  ),
  VARIABLE_PRECEDENCE: setting(
    'list',
    'precedence',
    'PRECEDENCE',
    'all_inventory,groups_inventory,all_plugins_inventory,all_plugins_play,groups_plugins_inventory,groups_plugins_play',
  ),
  YAML_FILENAME_EXTENSIONS: setting('list', 'yaml_valid_extensions', 'YAML_FILENAME_EXT', '.yml,.yaml,.json'),
  PKCS11_PROVIDER: setting('text', 'ssh_connection.pkcs11_provider', 'PKCS11_PROVIDER', ''),
};

/** These change only what is shown, or whether a fault is an error. One warning names those that are set. */
export const COSMETIC: Readonly<Record<string, Setting>> = {
  AGNOSTIC_BECOME_PROMPT: setting(
    'bool',
    'privilege_escalation.agnostic_become_prompt',
    'AGNOSTIC_BECOME_PROMPT',
    'yes',
  ),
  DEFAULT_LOG_FILTER: setting('text', 'log_filter', 'LOG_FILTER', ''),
  DISPLAY_ARGS_TO_STDOUT: setting('bool', 'display_args_to_stdout', 'DISPLAY_ARGS_TO_STDOUT', 'no'),
  ENABLE_TASK_DEBUGGER: setting('bool', 'enable_task_debugger', 'ENABLE_TASK_DEBUGGER', 'no'),
  INVALID_TASK_ATTRIBUTE_FAILED: setting(
    'bool',
    'invalid_task_attribute_failed',
    'INVALID_TASK_ATTRIBUTE_FAILED',
    'yes',
  ),
  INVENTORY_UNPARSED_WARNING: setting(
    'bool',
    'inventory.inventory_unparsed_warning',
    'INVENTORY_UNPARSED_WARNING',
    'yes',
  ),
  LOG_VERBOSITY: setting('text', 'log_verbosity', 'LOG_VERBOSITY', ''),
  MAX_FILE_SIZE_FOR_DIFF: setting('int', 'max_diff_size', 'MAX_DIFF_SIZE', '104448'),
  PARAMIKO_HOST_KEY_AUTO_ADD: setting(
    'bool',
    'paramiko_connection.host_key_auto_add',
    'PARAMIKO_HOST_KEY_AUTO_ADD',
    'no',
  ),
  PARAMIKO_LOOK_FOR_KEYS: setting('bool', 'paramiko_connection.look_for_keys', 'PARAMIKO_LOOK_FOR_KEYS', 'yes'),
  PYTHON_MODULE_RLIMIT_NOFILE: setting('int', 'python_module_rlimit_nofile', 'PYTHON_MODULE_RLIMIT_NOFILE', '0'),
  STRING_CONVERSION_ACTION: setting('text', 'string_conversion_action', 'STRING_CONVERSION_ACTION', 'warn'),
  TARGET_LOG_INFO: setting('text', 'target_log_info', 'TARGET_LOG_INFO', ''),
  COLOR_CHANGED: setting('text', 'colors.changed', 'COLOR_CHANGED', 'yellow'),
  COLOR_DEBUG: setting('text', 'colors.debug', 'COLOR_DEBUG', 'dark gray'),
  COLOR_DEPRECATE: setting('text', 'colors.deprecate', 'COLOR_DEPRECATE', 'purple'),
  COLOR_DIFF_ADD: setting('text', 'colors.diff_add', 'COLOR_DIFF_ADD', 'green'),
  COLOR_DIFF_LINES: setting('text', 'colors.diff_lines', 'COLOR_DIFF_LINES', 'cyan'),
  COLOR_DIFF_REMOVE: setting('text', 'colors.diff_remove', 'COLOR_DIFF_REMOVE', 'red'),
  COLOR_ERROR: setting('text', 'colors.error', 'COLOR_ERROR', 'red'),
  COLOR_HIGHLIGHT: setting('text', 'colors.highlight', 'COLOR_HIGHLIGHT', 'white'),
  COLOR_INCLUDED: setting('text', 'colors.included', 'COLOR_INCLUDED', 'cyan'),
  COLOR_OK: setting('text', 'colors.ok', 'COLOR_OK', 'green'),
  COLOR_SKIP: setting('text', 'colors.skip', 'COLOR_SKIP', 'cyan'),
  COLOR_UNREACHABLE: setting('text', 'colors.unreachable', 'COLOR_UNREACHABLE', 'bright red'),
  COLOR_VERBOSE: setting('text', 'colors.verbose', 'COLOR_VERBOSE', 'blue'),
  COLOR_WARN: setting('text', 'colors.warn', 'COLOR_WARN', 'bright purple'),
  ASYNC_DIR: setting('text', 'async_dir', 'ASYNC_DIR', '~/.ansible_async'),
};

const names = (list: string): string[] => list.split(/\s+/);

/** The installed Ansible reads these itself when it runs a plugin for tsible. */
export const HONOURED_ELSEWHERE = names(
  `CONFIG_FILE DEFAULT_INVENTORY_PLUGIN_PATH DOC_FRAGMENT_PLUGIN_PATH INVENTORY_CACHE_ENABLED
  INVENTORY_CACHE_PLUGIN INVENTORY_CACHE_PLUGIN_CONNECTION INVENTORY_CACHE_PLUGIN_PREFIX INVENTORY_CACHE_TIMEOUT`,
);

/** These tune parts of Ansible that tsible does not have, or name plugins that it refuses by name where they are used. */
export const MACHINERY = names(
  `ACTION_WARNINGS ANSIBLE_CONNECTION_PATH ANSIBLE_COW_ACCEPTLIST ANSIBLE_COW_PATH ANSIBLE_COW_SELECTION
  ANSIBLE_NOCOWS ANSIBLE_PIPELINING BECOME_PLUGIN_PATH COLLECTIONS_ON_ANSIBLE_VERSION_MISMATCH
  COLOR_CONSOLE_PROMPT COLOR_DOC_CONSTANT COLOR_DOC_DEPRECATED COLOR_DOC_LINK COLOR_DOC_MODULE COLOR_DOC_PLUGIN
  COLOR_DOC_REFERENCE CONNECTION_FACTS_MODULES COVERAGE_REMOTE_OUTPUT COVERAGE_REMOTE_PATHS
  DEFAULT_CLICONF_PLUGIN_PATH DEFAULT_CONNECTION_PLUGIN_PATH DEFAULT_DEBUG
  DEFAULT_HTTPAPI_PLUGIN_PATH DEFAULT_INTERNAL_POLL_INTERVAL DEFAULT_KEEP_REMOTE_FILES
  DEFAULT_LIBVIRT_LXC_NOSECLABEL DEFAULT_LOCAL_TMP DEFAULT_MODULE_COMPRESSION DEFAULT_NETCONF_PLUGIN_PATH
  DEFAULT_STRATEGY_PLUGIN_PATH DEFAULT_TERMINAL_PLUGIN_PATH DEPRECATION_WARNINGS DEVEL_WARNING DISPLAY_TRACEBACK
  DOCSITE_ROOT_URL GALAXY_CACHE_DIR GALAXY_COLLECTIONS_PATH_WARNING GALAXY_COLLECTION_IMPORT_POLL_FACTOR
  GALAXY_COLLECTION_IMPORT_POLL_INTERVAL GALAXY_COLLECTION_SKELETON GALAXY_COLLECTION_SKELETON_IGNORE
  GALAXY_DISABLE_GPG_VERIFY GALAXY_DISPLAY_PROGRESS GALAXY_GPG_KEYRING GALAXY_IGNORE_CERTS
  GALAXY_IGNORE_INVALID_SIGNATURE_STATUS_CODES GALAXY_REQUIRED_VALID_SIGNATURE_COUNT GALAXY_ROLE_SKELETON
  GALAXY_ROLE_SKELETON_IGNORE GALAXY_SERVER GALAXY_SERVERS GALAXY_SERVER_LIST GALAXY_SERVER_TIMEOUT
  GALAXY_TOKEN_PATH INTERPRETER_PYTHON_FALLBACK JINJA2_NATIVE_WARNING MODULE_STRICT_UTF8_RESPONSE
  NETCONF_SSH_CONFIG NETWORK_GROUP_MODULES OLD_PLUGIN_CACHE_CLEARING PAGER PERSISTENT_COMMAND_TIMEOUT
  PERSISTENT_CONNECT_RETRY_TIMEOUT PERSISTENT_CONNECT_TIMEOUT PERSISTENT_CONTROL_PATH_DIR SSH_AGENT_EXECUTABLE
  SSH_AGENT_KEY_LIFETIME SYSTEM_WARNINGS TASK_DEBUGGER_IGNORE_ERRORS USE_PERSISTENT_CONNECTIONS
  VALIDATE_ACTION_GROUP_METADATA WIN_ASYNC_STARTUP_TIMEOUT WORKER_SHUTDOWN_POLL_COUNT WORKER_SHUTDOWN_POLL_DELAY
  _ANSIBALLZ_COVERAGE_CONFIG _ANSIBALLZ_DEBUGPY_CONFIG _ANSIBALLZ_PYDEVD_CONFIG _ANSIBLE_CONNECTION_PATH
  _CALLBACK_DISPATCH_ERROR_BEHAVIOR _MODULE_METADATA _TEMPLAR_SANDBOX_MODE _TEMPLAR_UNKNOWN_TYPE_CONVERSION
  _TEMPLAR_UNKNOWN_TYPE_ENCOUNTERED _TEMPLAR_UNTRUSTED_TEMPLATE_BEHAVIOR`,
);
