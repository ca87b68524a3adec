import type { Command } from 'commander';

interface Entry {
  readonly summary: string;
  readonly load: () => Promise<{ define(command: Command): void }>;
}

export const COMMANDS: ReadonlyMap<string, Entry> = new Map(
  Object.entries<Entry>({
    run: { summary: 'Run playbooks', load: () => import('./run') },
    adhoc: { summary: 'Run one module on some hosts', load: () => import('./adhoc') },
    lineinfile: { summary: 'Put a line into a file, or take it out', load: () => import('./editor') },
    blockinfile: { summary: 'Keep a block of lines in a file', load: () => import('./editor') },
    replace: { summary: 'Replace every match of a pattern in a file', load: () => import('./editor') },
    undo: { summary: 'Put back the files that a run with --journal changed', load: () => import('./undo') },
    inventory: { summary: 'Show the inventory', load: () => import('./inventory') },
    explain: { summary: "Show where a variable's value comes from", load: () => import('./explain') },
    vault: { summary: 'Encrypt and decrypt files and values', load: () => import('./vault') },
    report: { summary: 'Work with the files that --report writes', load: () => import('./report') },
    doc: { summary: 'Describe the modules, filters, tests and lookups', load: () => import('./doc') },
    doctor: { summary: 'List what a playbook uses as native, bridged or missing', load: () => import('./doctor') },
    scan: { summary: 'Check playbooks for mistakes, and against Rego policies', load: () => import('./scan') },
    shims: {
      summary: "Write stand-ins for ansible-playbook and Ansible's other programs",
      load: () => import('./shims'),
    },
    completion: { summary: 'Print a completion script for bash or zsh', load: () => import('./completion') },
  }),
);
