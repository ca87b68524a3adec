import { bytesToText } from '../../python/surrogates';
import { fullName } from '../facts/platform';
import type { Survey } from '../facts/survey';
import { Foreseen } from '../forecast/foreseen';
import { defineModule, type ModuleContext, ModuleFailure, NotNative } from '../module';
import { runProgram, surveyHost } from '../programs';
import { badValue } from './checks';
import { editConfig } from './edit-config';
import HOSTNAME_SCRIPT from './hostname.sh';
import { journalled } from './journal';
import { appendLine } from './text/lines';

const NAME_FILE = '/etc/hostname';
const PRETTY_NAME_FILE = '/etc/machine-info';
const LONGEST_NAME = 64;

/** `file` changes the name only from the next boot on, as Ansible does on Debian without systemd. */
type Strategy = 'systemd' | 'alpine' | 'file';

const foreseenName = new Foreseen<string>('host name');

export const hostname = defineModule({
  name: 'hostname',
  summary: "Set the host's name.",
  effects: 'files',
  actsOnRunningSystem: true,
  options: {
    name: { type: 'str', required: true, summary: 'The name, short or with its domain.' },
    use: {
      type: 'str',
      choices: 'alpine debian freebsd generic macos macosx darwin openbsd openrc redhat sles solaris systemd'.split(
        ' ',
      ),
      summary: 'How the host keeps its name, instead of detecting it.',
    },
  },
  async run({ name, use }, context) {
    if (!/^[^\s#-]\S*$/.test(name)) throw badValue(`'${name}' is not a valid host name`);
    const [survey, { content }] = await Promise.all([
      surveyHost(context, HOSTNAME_SCRIPT, [name]),
      context.host.inspect(NAME_FILE, { content: true }),
    ]);
    const strategy = strategyOf(survey, use);
    if (strategy === 'systemd' && name.length > LONGEST_NAME) {
      throw badValue(`name cannot be longer than ${LONGEST_NAME} characters on systemd servers, try a shorter name`);
    }
    const stored = /^\s*([^#\s].*?)\s*$/m.exec(content ? bytesToText(content) : '')?.[1] ?? '';
    const running = foreseenName.get(context, 'running') ?? survey.text('running');
    const before = [...(strategy === 'file' ? [] : [running]), stored].find((known) => known !== name);
    if (before !== undefined) await rename(context, strategy, name);

    const takesEffect = strategy !== 'file' && context.checkMode !== 'isolated' && name !== survey.text('running');
    const fqdn = takesEffect
      ? fullName(survey.text('wanted-names'), name)
      : fullName(survey.text('running-names'), survey.text('running'));
    return {
      changed: before !== undefined,
      name,
      ansible_facts: {
        ansible_hostname: name.split('.')[0],
        ansible_nodename: name,
        ansible_fqdn: fqdn,
        ansible_domain: fqdn.split('.').slice(1).join('.'),
      },
      diff: before === undefined ? undefined : { after: `hostname = ${name}\n`, before: `hostname = ${before}\n` },
    };
  },
});

function strategyOf(survey: Survey, use: string | undefined): Strategy {
  if (use === 'systemd' || use === 'debian') return 'systemd';
  if (use === 'alpine') return 'alpine';
  if (use !== undefined) throw new NotNative(`tsible does not set the host's name with use: ${use}`);
  if (survey.has('hostnamectl') && survey.has('/run/systemd/system')) return 'systemd';
  if (survey.has('/etc/alpine-release')) return 'alpine';
  if (survey.has('/etc/debian_version')) return 'file';
  throw new NotNative("without systemd, tsible sets the host's name only on Alpine and Debian's family");
}

async function rename(context: ModuleContext, strategy: Strategy, name: string): Promise<void> {
  if (context.checkMode === 'isolated') return;
  const isReal = context.checkMode === 'off';
  if (strategy === 'systemd' && isReal) {
    await journalled(context, [NAME_FILE, PRETTY_NAME_FILE], async () => {
      await runCommand(context, ['hostnamectl', '--pretty', '--static', 'set-hostname', name]);
      await runCommand(context, ['hostnamectl', '--transient', 'set-hostname', name]);
    });
  } else {
    // In a container the file is a bind mount, which cannot be replaced.
    await editConfig(context, { path: NAME_FILE, args: { unsafe_writes: true }, edit: () => ({ text: `${name}\n` }) });
  }
  if (strategy === 'systemd' && !isReal) await foreseePrettyName(context, name);
  if (strategy === 'file') return;
  if (strategy === 'alpine' && isReal) await runCommand(context, ['hostname', '-F', NAME_FILE]);
  if (isReal) context.journal?.cannotUndo("the running host's name");
  foreseenName.set(context, 'running', name);
}

async function foreseePrettyName(context: ModuleContext, name: string): Promise<void> {
  await editConfig(context, {
    path: PRETTY_NAME_FILE,
    edit: (text = '') => ({
      text: appendLine(text.replace(/^PRETTY_HOSTNAME=.*\n?/gm, ''), `PRETTY_HOSTNAME=${name}\n`),
    }),
  });
}

async function runCommand(context: ModuleContext, argv: readonly string[]): Promise<void> {
  const { rc, stdout, stderr } = await runProgram(context, argv);
  if (rc !== 0) throw new ModuleFailure(`Command failed rc=${rc}, out=${stdout}, err=${stderr}`);
}
