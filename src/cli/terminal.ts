import type { Config } from '../config/config';
import { parseBoolean } from '../ansible/booleans';
import { Screen, type Streams } from '../report/screen';
import { createStyle } from '../report/style';

export const processStreams: Streams = {
  out: (text) => void process.stdout.write(text),
  err: (text) => void process.stderr.write(text),
};

export function isTerminal(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY && process.env.TERM !== 'dumb';
}

/** Before the configuration is read, only the environment can say whether to colour. */
export function createScreen(config?: Config, streams: Streams = processStreams): Screen {
  const { env } = process;
  const forced = config?.get('ANSIBLE_FORCE_COLOR') ?? parseBoolean(env.ANSIBLE_FORCE_COLOR ?? false);
  const refused =
    Boolean(env.NO_COLOR) || (config?.get('ANSIBLE_NOCOLOR') ?? parseBoolean(env.ANSIBLE_NOCOLOR ?? false));
  const styleFor = (stream: NodeJS.WriteStream): ReturnType<typeof createStyle> =>
    createStyle(Boolean(forced) || (!refused && isTerminal(stream)));
  const width = Math.max(79, (process.stdout.columns || 80) - 1);
  return new Screen(streams, styleFor(process.stdout), styleFor(process.stderr), width);
}
