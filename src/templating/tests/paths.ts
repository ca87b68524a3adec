// Tests of the controller's files.
import { needText } from '../../python/functions';
import { joinPath } from '../../python/paths';
import { statOf } from '../../sources/files';
import { kindOf } from '../foreseen-files';
import { type Plugin, plugin, varying } from '../plugin';
import { type PathKind, TemplateError } from '../templar';
import { isEncrypted } from '../template-files';

function pathTest(names: string, summary: string, test: (path: string) => boolean): Plugin {
  return plugin(names, summary, [], (value) => test(needText(value)));
}

function kindTest(names: string, summary: string, wanted?: PathKind): Plugin {
  return plugin(names, summary, [], (value, _args, host) => {
    const kind = kindOf(needText(value), host.surroundings);
    return wanted ? kind === wanted : kind !== undefined;
  });
}

function isMount(path: string): boolean {
  const [own, parent] = [statOf(path, { follow: false }), statOf(joinPath(path, '..'))];
  if (!own || !parent || own.isSymbolicLink()) return false;
  return own.dev !== parent.dev || own.ino === parent.ino;
}

function isVaultedFile(path: string): boolean {
  if (!statOf(path)?.isFile()) throw new TemplateError(`Cannot test if the file ${path} is a vault: it is not a file`);
  return isEncrypted(path);
}

function identity(path: string): string {
  const stats = statOf(path);
  if (!stats) throw new TemplateError(`No such file or directory: '${path}'`);
  return `${stats.dev}:${stats.ino}`;
}

const FILE_TESTS = [
  kindTest('exists', 'The path exists on the controller.'),
  pathTest(
    'link_exists',
    'The path exists on the controller, if only as a broken link.',
    (path) => statOf(path, { follow: false }) !== undefined,
  ),
  kindTest('file is_file', 'The path is a file on the controller.', 'file'),
  kindTest('directory is_dir', 'The path is a folder on the controller.', 'directory'),
  pathTest(
    'link is_link',
    'The path is a symbolic link on the controller.',
    (path) => statOf(path, { follow: false })?.isSymbolicLink() ?? false,
  ),
  pathTest('vaulted_file', 'The file on the controller is a vault.', isVaultedFile),
  pathTest('mount is_mount', 'The path is a mount point on the controller.', isMount),
  plugin('same_file is_same_file', 'Two paths on the controller are one file.', ['f2'], (value, { f2 }) => {
    return identity(needText(value)) === identity(needText(f2));
  }),
];

export const PATH_TESTS = [
  pathTest('abs is_abs', 'The path is absolute.', (path) => path.startsWith('/')),
  ...FILE_TESTS.map((test) => varying(test)),
];
