import type { Args, OptionTable } from '../../module';

export const pipOptions = {
  name: { type: 'strings', summary: "Packages, such as foo or 'foo>=1,<2', or their URLs or paths." },
  version: { type: 'str', summary: 'The version of the one package in name.' },
  requirements: { type: 'str', summary: 'A requirements file on the host.' },
  state: {
    type: 'str',
    default: 'present',
    choices: ['absent', 'forcereinstall', 'latest', 'present'],
    summary: 'What should become of the packages.',
  },
  virtualenv: { type: 'path', summary: 'The virtual environment to install into. It is made if it is missing.' },
  virtualenv_command: { type: 'path', default: 'virtualenv', summary: 'What makes it, such as python3 -m venv.' },
  virtualenv_python: { type: 'str', summary: 'The Python that virtualenv makes it for.' },
  virtualenv_site_packages: { type: 'bool', default: false, summary: "Let a new one see the system's packages." },
  executable: { type: 'path', summary: "The pip to run, instead of that of the host's Python." },
  extra_args: { type: 'str', summary: 'More arguments for pip.' },
  editable: { type: 'bool', default: false, summary: 'Install the first name in place, with -e.' },
  break_system_packages: {
    type: 'bool',
    default: false,
    recent: true,
    summary: "Install into a Python that the system's package manager looks after.",
  },
  chdir: { type: 'path', summary: 'The folder to run pip in.' },
  umask: { type: 'str', summary: "The umask for what is installed, such as '0022'." },
} as const satisfies OptionTable;

export type PipArgs = Args<typeof pipOptions>;
