// dpkg's list of diversions: three lines each, for the path, where it goes, and the package that holds it.

/** The holder of a diversion that belongs to no package. */
export const LOCAL = 'LOCAL';
const LOCAL_MARK = ':';

export interface Diversion {
  readonly path: string;
  readonly divert: string;
  readonly holder: string;
}

export function parseDiversions(text: string): Diversion[] {
  return [...text.matchAll(/([^\n]*)\n([^\n]*)\n([^\n]*)\n/g)].map(([, path = '', divert = '', holder = '']) => ({
    path,
    divert,
    holder: holder === LOCAL_MARK ? LOCAL : holder,
  }));
}

export function formatDiversions(diversions: readonly Diversion[]): string {
  return diversions
    .map(({ path, divert, holder }) => `${path}\n${divert}\n${holder === LOCAL ? LOCAL_MARK : holder}\n`)
    .join('');
}

/** In the words of `dpkg-divert`. */
export function describeDiversion({ path, divert, holder }: Diversion): string {
  const route = `diversion of ${path} to ${divert}`;
  return holder === LOCAL ? `'local ${route}'` : `'${route} by ${holder}'`;
}
