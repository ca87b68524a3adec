import type { Args, OptionTable } from '../../module';

/** The options of every module that leaves a file behind. */
export const fileOptions = {
  mode: { type: 'raw', summary: "Permissions: octal such as '0644', or symbolic such as u=rw,g=r." },
  owner: { type: 'str', summary: 'The owner, by name or number.' },
  group: { type: 'str', summary: 'The group, by name or number.' },
  seuser: { type: 'str', summary: "The user part of the SELinux label, or _default for the policy's." },
  serole: { type: 'str', summary: "The role part of the SELinux label, or _default for the policy's." },
  setype: { type: 'str', summary: "The type part of the SELinux label, or _default for the policy's." },
  selevel: { type: 'str', summary: "The level part of the SELinux label, or _default for the policy's." },
  attributes: { type: 'str', aliases: ['attr'], summary: 'Flags as chattr takes them, such as +i, -i or a.' },
  unsafe_writes: {
    type: 'bool',
    default: false,
    summary: 'Write in place where an atomic replacement is impossible, as on a bind-mounted file.',
  },
} as const satisfies OptionTable;

/** The options of every module that writes content. */
export const writeOptions = {
  backup: { type: 'bool', default: false, summary: 'Keep the old content in a time-stamped file beside it.' },
  validate: { type: 'str', summary: 'A command that must accept the new content first; %s stands for its path.' },
  ...fileOptions,
} as const satisfies OptionTable;

export const decryptOption = {
  decrypt: { type: 'bool', default: true, summary: 'Decrypt a source that is a vault file.' },
} as const satisfies OptionTable;

export const checksumAlgorithmOption = {
  checksum_algorithm: {
    type: 'str',
    default: 'sha1',
    choices: ['md5', 'sha1', 'sha224', 'sha256', 'sha384', 'sha512'],
    aliases: ['checksum', 'checksum_algo'],
    summary: 'The hash to use.',
  },
} as const satisfies OptionTable;

export type FileArgs = Partial<Args<typeof fileOptions>>;

export type WriteArgs = Partial<Args<typeof writeOptions>> & {
  /** Names a backup as the Windows modules do, on any host. */
  readonly windowsBackup?: boolean;
};
