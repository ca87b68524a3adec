// The local facts of a dry run, which sees the *.fact files that its earlier tasks would have written or removed.
import { HostError } from '../../host/host';
import { joinPath } from '../../python/paths';
import { bytesToText } from '../../python/surrogates';
import type { ModuleContext } from '../context';
import { noteUncertain } from '../forecast/doubt';
import type { Survey } from './survey';

const LARGEST_FACT_FILE = 1024 * 1024;

/** Brings the survey's local facts in line with the folder as the dry run sees it. */
export async function foreseeLocalFacts(context: ModuleContext, survey: Survey, folder: string): Promise<void> {
  const { host } = context;
  const isThere = (await host.inspect(folder)).target?.type === 'directory';
  const listed = isThere ? await host.list(folder, { depth: 1 }).catch(nothingIfRefused) : { entries: [] };
  if (!listed) return;
  const names = listed.entries.map(({ path }) => path).filter((name) => /^[^.].*\.fact$/.test(name));
  const files = await Promise.all(
    names.map((name) => host.inspect(joinPath(folder, name), { contentUpTo: LARGEST_FACT_FILE })),
  );
  for (const section of survey.sections.keys()) {
    if (section.startsWith('local ') && !names.includes(section.slice('local '.length)))
      survey.sections.delete(section);
  }
  for (const [index, { target, content }] of files.entries()) {
    const section = `local ${names[index]}`;
    const isProgram = ((target?.mode ?? 0) & 0o111) !== 0;
    if (content && !isProgram) survey.sections.set(section, bytesToText(content));
    else if (isProgram && !survey.sections.has(section))
      noteUncertain(context, `${names[index]} is a program that does not exist yet, so its facts are missing`);
  }
}

function nothingIfRefused(error: unknown): undefined {
  if (!(error instanceof HostError)) throw error;
}
