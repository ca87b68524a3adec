// The files that load a kernel module at boot, and give it its parameters.
import { bytesToText } from '../../python/surrogates';
import type { Diff, ModuleContext } from '../module';
import { editConfig } from './edit-config';
import { appendLine, linesOf } from './text/lines';

const LOAD_FOLDER = '/etc/modules-load.d';
const OPTIONS_FOLDER = '/etc/modprobe.d';

export interface BootEdit {
  readonly changed: boolean;
  readonly diff?: Diff;
}

/** The kernel takes a dash and an underscore for the same. */
export function kernelName(name: string): string {
  return name.replaceAll('-', '_');
}

export async function loadAtBoot(context: ModuleContext, name: string, params: readonly string[]): Promise<BootEdit[]> {
  const [loading, setting] = await Promise.all([loadingLines(context, name), optionLines(context, name)]);
  const edits: BootEdit[] = [];
  if (loading.files.size === 0) {
    edits.push(await edit(context, `${LOAD_FOLDER}/${name}.conf`, (text) => appendLine(text, `${name}\n`)));
  }
  const present = [...setting.files.values()].flat().flatMap((line) => wordsOf(line).slice(2));
  if (present.every((word) => params.includes(word)) && params.every((word) => present.includes(word))) return edits;

  const ownFile = `${OPTIONS_FOLDER}/${name}.conf`;
  setting.files.delete(ownFile);
  const replaceOptions = (text: string): string => {
    const others = linesOf(text).filter((line) => !setting.isOwn(line));
    return params.reduce((whole, word) => appendLine(whole, `options ${name} ${word}\n`), others.join(''));
  };
  return [...edits, ...(await commentOut(context, setting)), await edit(context, ownFile, replaceOptions)];
}

export async function stopLoadingAtBoot(context: ModuleContext, name: string): Promise<BootEdit[]> {
  const [loading, setting] = await Promise.all([loadingLines(context, name), optionLines(context, name)]);
  return [...(await commentOut(context, loading)), ...(await commentOut(context, setting))];
}

interface OwnLines {
  readonly isOwn: (line: string) => boolean;
  /** The module's lines, by the file that has them. */
  readonly files: Map<string, string[]>;
}

function loadingLines(context: ModuleContext, name: string): Promise<OwnLines> {
  return findLines(context, LOAD_FOLDER, (line) => kernelName(wordsOf(line)[0] ?? '') === kernelName(name));
}

function optionLines(context: ModuleContext, name: string): Promise<OwnLines> {
  return findLines(context, OPTIONS_FOLDER, (line) => {
    const [command, module = ''] = wordsOf(line);
    return command === 'options' && kernelName(module) === kernelName(name);
  });
}

export function wordsOf(line: string): string[] {
  return line.replace(/(^|\s)#.*/, '').match(/(?:"[^"]*"|\S)+/g) ?? [];
}

async function findLines({ host }: ModuleContext, folder: string, isOwn: OwnLines['isOwn']): Promise<OwnLines> {
  const { target, realPath } = await host.inspect(folder);
  const { entries } = target ? await host.list(realPath, { depth: 1 }) : { entries: [] };
  const paths = entries.filter(({ path }) => path.endsWith('.conf')).map(({ path }) => `${folder}/${path}`);
  const found = await Promise.all(paths.map((path) => host.inspect(path, { content: true })));
  const lines = found.map(({ content }) => linesOf(content ? bytesToText(content) : '').filter(isOwn));
  const files = paths.map((path, index) => [path, lines[index]!] as const).filter(([, own]) => own.length > 0);
  return { isOwn, files: new Map(files) };
}

async function commentOut(context: ModuleContext, { files, isOwn }: OwnLines): Promise<BootEdit[]> {
  const commented = (text: string): string =>
    linesOf(text)
      .map((line) => (isOwn(line) ? `#${line}` : line))
      .join('');
  return Promise.all([...files.keys()].map((path) => edit(context, path, commented)));
}

function edit(context: ModuleContext, path: string, change: (text: string) => string): Promise<BootEdit> {
  return editConfig(context, { path, makesParents: true, edit: (text = '') => ({ text: change(text) }) });
}
