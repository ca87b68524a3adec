import { asWritten, untainted } from '../../ansible/marked';
import { ModuleFailure, defineModule } from '../module';

export const addHost = defineModule({
  name: 'add_host',
  summary: 'Add a host to the inventory, for the rest of the run',
  effects: 'none',
  oncePerBatch: true,
  options: {
    name: { type: 'str', aliases: ['host', 'hostname'], summary: 'The name, with :port if needed' },
    groups: { type: 'strings', aliases: ['group', 'groupname'], default: [], summary: 'Groups to put it in' },
    variables: { type: 'dict', required: true, summary: 'Every other key is a variable of the host' },
  },
  rest: 'variables',
  storesArguments: true,
  run(args, { control }) {
    if (!args.name) throw new ModuleFailure('name, host or hostname needs to be provided');
    const [, name = args.name, port] = /^([^:]+):(\d+)$/.exec(args.name) ?? [];
    const groups = [...new Set(args.groups.map((group) => group.trim()).filter(Boolean))];
    const variables = new Map(args.variables);
    if (port) variables.set('ansible_ssh_port', Number(port));
    const changed = control.addHost(name, groups, variables);
    return { changed, add_host: { host_name: name, groups, host_vars: asWritten(untainted(variables)) } };
  },
});
