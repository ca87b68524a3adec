// The changes that are beside the point: caches, logs, and the files that a package brought and nothing then edited.
import { bytesToText } from '../../python/surrogates';
import type { Host } from '../host';
import type { Difference } from './layers';
import PACKAGE_FILES from './package-files.sh';

const NOISE: readonly (readonly [kind: string, paths: RegExp])[] = [
  ['logs', /^\/var\/log\//],
  [
    'caches',
    /^\/var\/cache\/|\/(__pycache__|\.cache|\.ansible(_async)?)(\/|$)|^\/etc\/ld\.so\.cache$|^\/var\/lib\/apt\//,
  ],
  ['package database', /^\/(var\/lib\/(dpkg|rpm|dnf|ucf|systemd\/deb-systemd-[^/]+)|usr\/lib\/sysimage)(\/|$)/],
  [
    'runtime files',
    /^\/run\/|^\/var\/(tmp\/tsible|lib\/sudo)|^\/etc\/(\.pwd\.lock|(passwd|group|g?shadow|sub[ug]id)-)$/,
  ],
];
const PACKAGE_DATABASE = /^\/(var\/lib\/(dpkg\/status$|rpm\/)|usr\/lib\/sysimage\/rpm\/)/;
const DPKG_LIST = /^\/var\/lib\/dpkg\/info\/(.+)\.list$/;
/** Where /usr is merged, a package may still name its files without it. */
const MERGED_INTO_USR = /^\/(s?bin|lib[^/]*)\//;

/** Gives the kind of noise that a path is, if it is any. `inside` is root in the view. */
export async function noiseAmong(
  differences: readonly Difference[],
  inside: Host,
): Promise<(path: string) => string | undefined> {
  const paths = differences.map(({ path }) => path);
  const owners = paths.some((path) => PACKAGE_DATABASE.test(path)) ? await packageFiles(paths, inside) : undefined;
  return (path) => NOISE.find(([, pattern]) => pattern.test(path))?.[0] ?? owners?.get(path);
}

async function packageFiles(paths: readonly string[], inside: Host): Promise<Map<string, string>> {
  const debs = paths.flatMap((path) => DPKG_LIST.exec(path)?.[1] ?? []);
  const { stdout } = await inside.run({ argv: ['/bin/sh', '-c', PACKAGE_FILES, 'sh', ...debs] });
  const [listed = '', verified = ''] = bytesToText(stdout).split('\x1e');
  const owners = new Map<string, string>();
  let owner = '';
  for (const line of listed.split('\n')) {
    if (line.startsWith('package ')) owner = line;
    else for (const path of spellingsOf(line)) owners.set(path, owner);
  }
  for (const [, edited] of verified.matchAll(/^[^/\n]*(\/.*)$/gm)) {
    for (const path of spellingsOf(edited!)) owners.delete(path);
  }
  return owners;
}

function spellingsOf(path: string): string[] {
  return MERGED_INTO_USR.test(path) ? [path, `/usr${path}`] : [path];
}
