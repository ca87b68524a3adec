import type { Args, OptionTable } from '../../module';

export const gitOptions = {
  repo: {
    type: 'str',
    required: true,
    aliases: ['name'],
    summary: "The repository's address, or its path on the host.",
  },
  dest: { type: 'path', summary: 'The folder of the checkout. Only clone: false can do without it.' },
  version: { type: 'str', default: 'HEAD', summary: 'A branch, a tag or a hash.' },
  remote: { type: 'str', default: 'origin', summary: 'What the checkout calls the repository.' },
  refspec: { type: 'str', summary: 'Another refspec to fetch, for a commit that no branch or tag leads to.' },
  force: { type: 'bool', default: false, summary: 'Discard changes to files in the checkout, and follow moved tags.' },
  clone: { type: 'bool', default: true, summary: 'Clone it if it is not there.' },
  update: { type: 'bool', default: true, summary: 'Update a checkout that is there.' },
  depth: { type: 'int', summary: 'Fetch only this many commits of history.' },
  single_branch: { type: 'bool', default: false, summary: 'Clone only the history of version.' },
  bare: { type: 'bool', default: false, summary: 'Keep a repository with no files checked out.' },
  reference: { type: 'str', summary: 'A repository on the host to borrow objects from.' },
  separate_git_dir: { type: 'path', summary: 'Where a new clone keeps its repository, instead of in .git.' },
  recursive: { type: 'bool', default: true, summary: 'Check out submodules too.' },
  track_submodules: { type: 'bool', default: false, summary: 'Move each submodule to the tip of its branch.' },
  key_file: { type: 'path', summary: 'The only private key for ssh to offer, on the host.' },
  ssh_opts: { type: 'str', summary: 'More options for ssh.' },
  accept_hostkey: { type: 'bool', default: false, summary: "Accept the server's key, even if it has changed." },
  accept_newhostkey: { type: 'bool', default: false, summary: "Accept the server's key if none is known for it." },
  verify_commit: { type: 'bool', default: false, summary: 'Require a good signature on the commit or tag.' },
  gpg_allowlist: {
    type: 'strings',
    default: [],
    aliases: ['gpg_whitelist'],
    summary: 'With verify_commit, the fingerprints of the only keys that may have signed.',
  },
  archive: { type: 'path', summary: 'Also pack the files into this .zip, .tar, .tar.gz or .tgz.' },
  archive_prefix: { type: 'str', summary: 'What each path in the archive starts with.' },
  umask: { type: 'raw', summary: "The umask for what git makes, such as '0022'." },
  executable: { type: 'path', summary: 'The git program to run.' },
} as const satisfies OptionTable;

export type GitArgs = Args<typeof gitOptions>;
