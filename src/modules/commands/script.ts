import { basename } from 'node:path';
import { expandPath } from '../../host/expand';
import { shellQuote, shellSplit } from '../../python/shlex';
import { placesAlong } from '../../sources/search-path';
import { isFile, readBytes } from '../../sources/files';
import { noteCreation } from '../forecast/missing-file';
import { type ModuleContext, ModuleFailure, defineModule } from '../module';
import { runShown } from '../programs';
import type { Guards } from './guards';
import { rawResult } from './raw';

// The script arrives on stdin and is saved in a private folder, which goes away however the script ends.
const SAVE_AND_RUN = `
folder=$(mktemp -d "$HOME/.tsible-script.XXXXXX" 2>/dev/null || mktemp -d) || exit
trap 'rm -rf "$folder"' EXIT
trap 'exit 143' HUP INT TERM
script=$folder/$1
cat >"$script" && [ $(wc -c <"$script") -eq "$2" ] && chmod 700 "$script" || exit
/bin/sh -c "$3" sh "$script" </dev/null
`;

export const script = defineModule({
  name: 'script',
  summary: 'Run a script from the controller on the host',
  effects: 'commands',
  freeForm: 'cmd',
  options: {
    cmd: {
      type: 'str',
      required: true,
      summary: 'The script, looked for in files/, and its arguments; may be free-form',
    },
    creates: { type: 'str', summary: 'Do nothing if this exact path exists' },
    removes: { type: 'str', summary: 'Do nothing unless this exact path exists' },
    chdir: { type: 'str', summary: 'The folder to run in; an absolute path' },
    executable: { type: 'str', summary: 'The program to run it with' },
    decrypt: { type: 'bool', default: true, summary: 'Decrypt a script that is a vault' },
  },
  async run(args, context) {
    const { host, environment, signal } = context;
    const reason = await reasonToSkip(args, context);
    if (reason) return { changed: false, skipped: true, msg: reason };
    if (args.chdir && !args.chdir.startsWith('/')) {
      throw new ModuleFailure(`chdir ${args.chdir} must be an absolute path for a Unix-aware remote node`);
    }
    const [name = ''] = shellSplit(args.cmd);
    const { path, content } = readScript(name, args.decrypt, context);
    if (context.checkMode !== 'off') {
      return (args.creates ?? args.removes)
        ? { changed: true }
        : { changed: false, skipped: true, msg: 'Check mode is not supported for this task.' };
    }
    // What follows the script's name is for the host's shell, with its quotes, variables and redirections.
    const rest = args.cmd.trim().replace(/^(?:"[^"]*"|'[^']*'|\\.|\S)+/, '');
    const line = `${args.executable ?? ''} "$1"${rest}`;
    const argv = ['/bin/sh', '-c', SAVE_AND_RUN, 'sh', basename(path), String(content.length), line];
    const cwd = args.chdir ? await expandPath(host, args.chdir, environment) : undefined;
    return rawResult(await runShown(context, { argv, cwd, environment, stdin: content, signal }));
  },
});

/** Unlike those of `command`, these paths are not expanded, are no globs, and do not start from `chdir`. */
async function reasonToSkip({ creates, removes }: Guards, context: ModuleContext): Promise<string | undefined> {
  const exists = async (path: string): Promise<boolean> => (await context.host.inspect(path)).target !== undefined;
  if (creates && (await exists(creates))) return `${creates} exists, matching creates option`;
  if (removes && !(await exists(removes))) return `${removes} does not exist, matching removes option`;
  if (creates) noteCreation(context, creates);
  return undefined;
}

function readScript(name: string, decrypt: boolean, { templar }: ModuleContext): { path: string; content: Buffer } {
  const tried = placesAlong(templar.surroundings.searchPath, 'files', name);
  for (const path of tried) {
    const content = !decrypt && isFile(path) ? readBytes(path) : templar.surroundings.readFile(path);
    if (content) return { path, content };
  }
  throw new ModuleFailure(
    `Could not find or access ${shellQuote(name)} on the Ansible Controller.`,
    {},
    `Looked for ${tried.join(', ')}`,
  );
}
