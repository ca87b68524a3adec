// The lookups that run a command on the controller.
import { pyStr } from '../../python/repr';
import { bytesToText } from '../../python/surrogates';
import { rstrip } from '../../python/text';
import { lookup, type PluginHost } from '../plugin';
import { type ProgramResult, runAwaited, runBlocking } from '../programs';
import { slowAnswer } from '../slow-lookups';
import { TemplateError } from '../templar';
import { baseFolder } from './options';

function outputOf(command: string, name: string, host: PluginHost): string {
  if (command.includes('\0')) throw new TemplateError(`the command of the ${name} lookup holds a null character`);
  const program = { path: '/bin/sh', args: ['-c', command], cwd: baseFolder(host) };

  function checked({ status, signal, stdout, stderr }: ProgramResult): string {
    const complaint = rstrip(bytesToText(stderr));
    if (status !== 0) {
      throw new TemplateError(`lookup_plugin.${name}(${command}) returned ${status ?? signal}`, {
        hint: complaint || undefined,
      });
    }
    if (complaint !== '') host.surroundings.warn(`The ${name} lookup's command wrote to stderr: ${complaint}`);
    return bytesToText(stdout);
  }

  return slowAnswer(`${name} lookup`, [command, program.cwd], {
    block: () => checked(runBlocking(program)),
    wait: (signal) => runAwaited(program, signal).then(checked),
  }) as string;
}

export const COMMAND_LOOKUPS = [
  lookup('pipe', "Gives a command's output.", [], (terms, _options, host) =>
    terms.map((term) => rstrip(outputOf(pyStr(term), 'pipe', host))),
  ),
  lookup('lines', "Gives each line of a command's output.", [], (terms, _options, host) => {
    return terms.flatMap((term) => {
      const lines = outputOf(pyStr(term), 'lines', host).split(/\r\n?|\n/);
      return lines.at(-1) === '' ? lines.slice(0, -1) : lines;
    });
  }),
];
