// The questions on which the versions of ansible-core differ. Code asks one of these, and never compares versions.

export const ANSIBLE_VERSIONS = ['2.16', '2.17', '2.18', '2.19', '2.20'] as const;
export type AnsibleVersion = (typeof ANSIBLE_VERSIONS)[number];

export interface Semantics {
  readonly version: AnsibleVersion;
  /** The full number, which the variable `ansible_version` gives. */
  readonly release: string;
  /** A template's result keeps its type, and text is never read as a list, a dict or a boolean. */
  readonly keepsTypes: boolean;
  /** A list or dict is rendered item by item, as its items are used. */
  readonly lazyContainers: boolean;
  /** A filter or test that is given an undefined value gives an undefined value. */
  readonly undefinedPassesThrough: boolean;
  /** `omit` leaves every rendered list and dict, and not only the dicts among a task's arguments. */
  readonly omitsEverywhere: boolean;
  /** A condition must give true or false, and is never put together from templates. */
  readonly strictConditions: boolean;
  /** Braces that a template's author wrote in a string are rendered when a fact or a loop item hands them on. */
  readonly rendersResultsAgain: boolean;
  /** A fatal error fails every host, so that all of them take the block's `rescue`, and no banner says so. */
  readonly fatalFailsEveryHost: boolean;
  /** The recap counts every include that is loaded, and a failed handler that is rescued as rescued. */
  readonly countsEveryInclude: boolean;
  /** A cache file's name has a schema in it, and its facts are JSON text under `__payload__`. */
  readonly wrapsCachedFacts: boolean;
  /** A vars plugin that loads by itself runs before the enabled ones, even if `vars_plugins_enabled` names it. */
  readonly runsSelfLoadingVarsFirst: boolean;
  /** An item that cannot be rendered fails alone, and the rest of its loop still runs. */
  readonly loopsPastFaults: boolean;
  /** `delegate_to` is rendered before `when`, so a fault in it fails a task that would be skipped. */
  readonly rendersDelegateFirst: boolean;
  /** `force_handlers` holds even when a fatal error has stopped the play. */
  readonly forcesHandlersAfterFatal: boolean;
  /** A `no_log` loop says that its items are censored, and has no line of its own. */
  readonly labelsHiddenItems: boolean;
  /** `started` and `finished` of an async job are true or false, not 1 or 0. */
  readonly jobFlagsAreBooleans: boolean;
  /** A new file in a setgid directory has that directory's group. */
  readonly inheritsSetgidGroup: boolean;
  /** `directory_mode` is only for the directories that `copy` makes. */
  readonly keepsModeOfOldDirectories: boolean;
  /** The result of `fetch` has `file` also when it is changed. */
  readonly fetchNamesSource: boolean;
  /** The inventory's JSON names its profile, and one host's variables have no marks. */
  readonly namesJsonProfile: boolean;
  /** `lineinfile` and `replace` hide the CR of a line ending from their patterns. */
  readonly linesIgnoreCarriageReturns: boolean;
  /** A variable named `ansible_managed` wins over the setting. */
  readonly managedIsVariable: boolean;
  /** `type_debug` calls all text `str`, wherever it came from. */
  readonly plainTypeNames: boolean;
  /** `with_items` and its kin take a dict as one term and text as characters, and keep their terms' trust. */
  readonly loopTermsAsGiven: boolean;
  /** `debug: var=` takes only a written expression, and shows what is undefined in place. */
  readonly debugShowsErrors: boolean;
  /** A template file with no delimiter in it is written as it is, with its own line ends. */
  readonly copiesPlainTemplates: boolean;
  /** Called as a function, `first_found` also looks in `files/`. */
  readonly firstFoundSearchesFiles: boolean;
  /** `to_json` makes keys text before it sorts them. */
  readonly sortsJsonKeysAsText: boolean;
  /** Python's `__class__` and the like are undefined in a template. */
  readonly hidesSpecialAttributes: boolean;
  /** `bool` gives false for null, `from_yaml_all` an empty list, and an option of text an empty text. */
  readonly nullIsEmpty: boolean;
  /** Every failed result has `exception`, and some messages of modules leave out the system's own error. */
  readonly structuredFailures: boolean;
  /** The facts give a disk's `sectors` as a number. */
  readonly sectorsAreNumbers: boolean;
  /** By default, an inventory folder's `.ini` files are read too. */
  readonly readsIniInFolders: boolean;
  /** A result's `invocation` lists the options that modules gained after 2.16, even when they are not given. */
  readonly listsRecentOptions: boolean;
}

const REVISIONS: Record<AnsibleVersion, number> = { '2.16': 5, '2.17': 14, '2.18': 14, '2.19': 7, '2.20': 3 };

function describe(version: AnsibleVersion): Semantics {
  const since = (first: AnsibleVersion): boolean =>
    ANSIBLE_VERSIONS.indexOf(version) >= ANSIBLE_VERSIONS.indexOf(first);
  return {
    version,
    release: `${version}.${REVISIONS[version]}`,
    keepsTypes: since('2.19'),
    lazyContainers: since('2.19'),
    undefinedPassesThrough: since('2.19'),
    omitsEverywhere: since('2.19'),
    strictConditions: since('2.19'),
    rendersResultsAgain: !since('2.19'),
    fatalFailsEveryHost: since('2.19'),
    countsEveryInclude: since('2.19'),
    wrapsCachedFacts: since('2.19'),
    runsSelfLoadingVarsFirst: since('2.17'),
    loopsPastFaults: since('2.19'),
    rendersDelegateFirst: since('2.19'),
    forcesHandlersAfterFatal: since('2.19'),
    labelsHiddenItems: since('2.19'),
    jobFlagsAreBooleans: since('2.19'),
    inheritsSetgidGroup: since('2.19'),
    keepsModeOfOldDirectories: since('2.19'),
    fetchNamesSource: since('2.19'),
    namesJsonProfile: since('2.19'),
    linesIgnoreCarriageReturns: since('2.20'),
    managedIsVariable: since('2.19'),
    plainTypeNames: since('2.19'),
    loopTermsAsGiven: since('2.19'),
    debugShowsErrors: since('2.19'),
    copiesPlainTemplates: since('2.19'),
    firstFoundSearchesFiles: !since('2.19'),
    sortsJsonKeysAsText: since('2.19'),
    hidesSpecialAttributes: since('2.19'),
    nullIsEmpty: since('2.19'),
    structuredFailures: since('2.19'),
    sectorsAreNumbers: since('2.19'),
    readsIniInFolders: since('2.19'),
    listsRecentOptions: since('2.20'),
  };
}

const ALL = new Map(ANSIBLE_VERSIONS.map((version) => [version as string, describe(version)]));

/** What holds when the user makes no choice. */
export const DEFAULT_SEMANTICS = ALL.get('2.16')!;

/** One object for each version, so that it can key a cache. `2.20.3` means `2.20`. */
export function semanticsOf(version: string): Semantics | undefined {
  return ALL.get(version.trim().replace(/^(\d+\.\d+)\.\d+$/, '$1'));
}
