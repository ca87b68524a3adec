// Takes secrets out of a line of the user's own text before it is shown.

const STARS = '********';
/** The names that hold secrets in any module, lookup or variable. */
const SECRET_NAME = String.raw`(?!update_password)[\w-]*(?:pass(?:word|wd|phrase)?|secret|token|(?:api|secret|private)_?key)`;
/** A value that only names a variable gives nothing away, and may be the fault itself. */
const ONLY_A_VARIABLE = String.raw`\s*["']?\{\{\s*[\w.]+\s*\}\}["']?(?:[\s,}]|$)`;

/**
 * Masks the line from the first secret value to its end, since where a value ends depends on quoting that may be the
 * very fault. `names` are further options that are secret.
 */
export function maskSecrets(line: string, names: readonly string[] = []): string {
  const alternatives = [SECRET_NAME, ...names.map((name) => name.replace(/\W/g, '\\$&'))].join('|');
  const assignment = new RegExp(
    String.raw`(?<![\w-])((?:${alternatives})["']?\s*[:=](?!${ONLY_A_VARIABLE})\s*)\S.*`,
    'i',
  );
  return line.replace(assignment, `$1${STARS}`);
}
