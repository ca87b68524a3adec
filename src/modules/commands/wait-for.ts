import { setTimeout as sleep } from 'node:timers/promises';
import { type Match, compilePattern } from '../../python/re/pattern';
import { bytesToText } from '../../python/surrogates';
import { describePath } from '../files/common/describe';
import { type Args, type ModuleContext, ModuleFailure, type ModuleResult, defineModule } from '../module';
import { TCP_STATES, countConnections, probePort } from './ports';

const options = {
  host: { type: 'str', default: '127.0.0.1', summary: 'The address to connect to, from the host' },
  port: { type: 'int', summary: 'The TCP port to watch' },
  path: { type: 'path', summary: 'The path to watch' },
  state: {
    type: 'str',
    choices: ['absent', 'drained', 'present', 'started', 'stopped'],
    default: 'started',
    summary: 'What to wait for; drained means that no connection is left',
  },
  search_regex: { type: 'str', summary: "Also wait for this pattern in the file or in the port's greeting" },
  timeout: {
    type: 'int',
    default: 300,
    summary: 'Seconds after which to fail; with no port or path, how long to wait',
  },
  delay: { type: 'int', default: 0, summary: 'Seconds to wait before the first look' },
  sleep: { type: 'int', default: 1, summary: 'Seconds between looks' },
  connect_timeout: { type: 'int', default: 5, summary: 'Seconds to give each connection' },
  active_connection_states: {
    type: 'strings',
    choices: TCP_STATES,
    default: TCP_STATES,
    summary: 'What counts for drained',
  },
  exclude_hosts: { type: 'strings', summary: 'Peers whose connections do not count for drained' },
  msg: { type: 'str', summary: 'The message on timeout' },
} as const;

type WaitArgs = Args<typeof options>;

export const waitFor = defineModule({
  name: 'wait_for',
  summary: 'Wait for a port, a path, a pattern or just a time',
  effects: 'none',
  actsOnRunningSystem: true,
  supportsCheckMode: false,
  options,
  async run(args, context) {
    checkCombination(args);
    const { state, port, path, search_regex } = args;
    const started = Date.now();
    const elapsed = (): number => Math.floor((Date.now() - started) / 1000);
    const pause = (seconds: number): Promise<void> => sleep(seconds * 1000, undefined, { signal: context.signal });
    await pause(args.delay + (port || path ? 0 : args.timeout));
    let found = port || path ? await look(args, context) : {};
    while (!found) {
      if (elapsed() >= args.timeout) throw new ModuleFailure(args.msg ?? timeoutMessage(args), { elapsed: elapsed() });
      await pause(args.sleep);
      found = await look(args, context);
    }
    const asked = { state, port: port ?? null, path: path ?? null, search_regex: search_regex ?? null };
    return { changed: false, ...asked, match_groups: [], match_groupdict: {}, ...found, elapsed: elapsed() };
  },
});

function checkCombination({ port, path, state, exclude_hosts }: WaitArgs): void {
  if (port && path) throw new ModuleFailure('port and path parameter can not both be passed to wait_for');
  if (path && (state === 'stopped' || state === 'drained')) {
    throw new ModuleFailure(`state=${state} should only be used for checking a port in the wait_for module`);
  }
  if (exclude_hosts && state !== 'drained') throw new ModuleFailure('exclude_hosts should only be with state=drained');
}

/** More keys for the result once the wait is over; nothing until then. */
async function look(args: WaitArgs, context: ModuleContext): Promise<ModuleResult | undefined> {
  const endpoint = { address: args.host, port: args.port! };
  if (args.state === 'drained') {
    const filter = { states: args.active_connection_states, excluded: args.exclude_hosts ?? [] };
    return (await countConnections(context, endpoint, filter)) === 0 ? {} : undefined;
  }
  const wantsGone = args.state === 'absent' || args.state === 'stopped';
  const read = args.search_regex !== undefined && !wantsGone;
  const found = args.path ? await context.host.inspect(args.path, { content: read }) : undefined;
  const content = found
    ? found.target && (found.content ?? Buffer.alloc(0))
    : await probePort(context, endpoint, { seconds: args.connect_timeout, read });
  if (wantsGone) return content ? undefined : {};
  if (!content) return undefined;
  const described = found ? describePath(found.entry) : {};
  if (!read) return described;
  const match = compilePattern(args.search_regex, { multiline: true }).search(bytesToText(content));
  return match && { ...described, ...groupsOf(match) };
}

function groupsOf(match: Match): ModuleResult {
  return { match_groups: match.groups(), match_groupdict: match.groupDict() };
}

function timeoutMessage({ state, host, port, path, search_regex }: WaitArgs): string {
  const address = `${host}:${port}`;
  if (state === 'drained') return `Timeout when waiting for ${address} to drain`;
  if (state === 'absent' || state === 'stopped')
    return `Timeout when waiting for ${path ? `${path} to be absent` : `${address} to stop`}.`;
  if (search_regex) return `Timeout when waiting for search string ${search_regex} in ${path ?? address}`;
  return `Timeout when waiting for ${path ? `file ${path}` : address}`;
}
