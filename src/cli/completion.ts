// Shell completion, written out from the commands' own declarations.
import { Argument, type Command, Option } from 'commander';
import { nativeModules } from '../modules/registry';
import { NAME_KINDS, type NameKind, namesToOffer } from './completion-names';
import { processStreams } from './terminal';

const EXAMPLES = `
Examples:
  source <(tsible completion bash)
  tsible completion zsh > ~/.zfunc/_tsible`;

const FLAGS_WITH_NAMES = new Map<string | undefined, NameKind>([
  ['--limit', 'hosts'],
  ['--host', 'hosts'],
  ['--tags', 'tags'],
  ['--skip-tags', 'tags'],
]);

/** What can follow the words that name one command. */
interface Choices {
  readonly path: string;
  readonly flags: readonly string[];
  readonly words: readonly string[];
  readonly values: ReadonlyMap<string, readonly string[]>;
  /** The words after which hosts or tags are offered. Only the project can say which there are. */
  readonly names: ReadonlyMap<string, NameKind>;
}

export function define(command: Command): void {
  command
    .addArgument(new Argument('<shell>').choices(['bash', 'zsh']))
    .addOption(new Option('--names <kind>', 'what the script calls for hosts or tags').choices(NAME_KINDS).hideHelp())
    .allowExcessArguments()
    .addHelpText('after', EXAMPLES)
    .action((shell: string, { names }: { names?: NameKind }) => {
      const [current, ...earlier] = command.args.slice(1);
      if (names) {
        return processStreams.out(`${namesToOffer(names, command.parent!, current ?? '', earlier).join('\n')}\n`);
      }
      if (current !== undefined) command.error(`error: unexpected argument '${current}'`);
      const table = choicesFunction(choicesOf(command.parent!, ''));
      processStreams.out(shell === 'bash' ? bashScript(table) : zshScript(table));
    });
}

function choicesOf(command: Command, path: string): Choices[] {
  const options = command.options.filter((option) => !option.hidden);
  const modules = nativeModules().map((module) => module.name);
  const values = new Map<string, readonly string[]>();
  const names = new Map<string, NameKind>(path === '/adhoc' ? [['adhoc', 'hosts']] : []);
  for (const { short, long, argChoices } of options) {
    const kind = FLAGS_WITH_NAMES.get(long);
    for (const flag of [short, long]) if (flag && kind) names.set(flag, kind);
    const known = long === '--module-name' ? modules : argChoices;
    for (const flag of [short, long]) if (flag && known) values.set(flag, known);
  }
  const operands = path === '/doc' ? modules : (command.registeredArguments[0]?.argChoices ?? []);
  const own: Choices = {
    path,
    flags: [...options.flatMap((option) => option.long ?? []), '--help'],
    words: [...command.commands.map((child) => child.name()), ...operands],
    values,
    names,
  };
  return [own, ...command.commands.flatMap((child) => choicesOf(child, `${path}/${child.name()}`))];
}

/** In the language that both shells share. Its arguments are the word being typed, then the words before it. */
function choicesFunction(commands: readonly Choices[]): string {
  const paths = commands.slice(1).map(({ path }) => path);
  const branches = commands.flatMap(({ path, flags, words, values, names }) => [
    ...[...values].map(([flag, known]) => `    "${path} ${flag} "*) echo "${known.join(' ')}" ;;`),
    `    "${path} "*" -"*) echo "${flags.join(' ')}" ;;`,
    ...[...names].map(([word, kind]) => `    "${path} ${word} "*) _tsible_names ${kind} "$current" "$@" ;;`),
    ...(words.length > 0 ? [`    "${path} ${path.split('/').at(-1)} "*) echo "${words.join(' ')}" ;;`] : []),
  ]);
  return `_tsible_names() {
  local kind="$1"
  shift
  command tsible completion bash --names "$kind" -- "$@" 2>/dev/null </dev/null
}
_tsible_choices() {
  local current="$1" called='' previous='' word
  shift
  for word in "$@"; do
    case "$called/$word" in
      ${paths.join('|')}) called="$called/$word" ;;
      /-*) ;;
      *) called="\${called:-/adhoc}" ;;
    esac
    previous="$word"
  done
  case "$called $previous $current" in
${branches.join('\n')}
  esac
}`;
}

function bashScript(choices: string): string {
  return `${choices}
_tsible() {
  local current="\${COMP_WORDS[COMP_CWORD]}"
  COMPREPLY=($(compgen -W "$(_tsible_choices "$current" "\${COMP_WORDS[@]:1:COMP_CWORD-1}")" -- "$current"))
}
complete -o default -F _tsible tsible
`;
}

function zshScript(choices: string): string {
  return `#compdef tsible
${choices}
_tsible() {
  local -a found
  found=($(_tsible_choices "\${words[CURRENT]}" \${words[2,CURRENT-1]}))
  compadd -a found || _files
}
if [ "\${funcstack[1]}" = _tsible ]; then _tsible "$@"; else compdef _tsible tsible; fi
`;
}
