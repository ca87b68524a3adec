// The state of one systemd unit, read in one request.
import { type ModuleContext, ModuleFailure } from '../module';
import { surveyHost } from '../programs';
import UNIT_SCRIPT from './unit.sh';

export interface Unit {
  /** What `systemctl show` prints. Empty when systemd is not running. */
  readonly properties: Map<string, string>;
  readonly exists: boolean;
  /** What an alias stands for. */
  readonly realName?: string;
  /** This and `enabled` hold after the next boot too. */
  readonly masked: boolean;
  readonly maskedForThisBoot: boolean;
  readonly enabled: boolean;
  /** Why it is not known whether a unit that exists is enabled or masked. */
  readonly fileComplaint?: string;
  /** Why systemd cannot use the unit's file. */
  readonly loadError?: string;
  /** In a chroot, or with SYSTEMD_OFFLINE, there is no systemd to start anything. */
  readonly offline: boolean;
  /** Why there are no properties. */
  readonly complaint: string;
}

export async function readUnit(context: ModuleContext, name: string, scopeFlags: readonly string[]): Promise<Unit> {
  const survey = await surveyHost(context, UNIT_SCRIPT, [name, ...scopeFlags]);
  if (!survey.has('systemctl')) throw new ModuleFailure('Failed to find required executable "systemctl"');
  const properties = parseProperties(survey.text('show-status') === '0' ? survey.text('show') : '');
  const loadState = properties.get('LoadState');
  const fileState = survey.lines('enabled').at(-1) ?? 'not-found';
  const hasScript = survey.text('script') !== '';
  // `is-enabled` also succeeds for a unit that only enables others, or is enabled until the next boot.
  const enabledAsUnit = survey.text('enabled-status') === '0' && !['indirect', 'enabled-runtime'].includes(fileState);
  const hasFile = Boolean(properties.get('FragmentPath')) && !hasScript;
  const enabledAsScript = hasScript && fileState === 'not-found' && survey.text('links') !== '';
  return {
    properties,
    exists: hasScript || (loadState ?? fileState) !== 'not-found',
    realName: survey.text('real-name') || undefined,
    masked: fileState === 'masked',
    maskedForThisBoot: fileState === 'masked-runtime',
    fileComplaint: hasFile && survey.text('enabled') === '' ? survey.text('enabled-complaint') : undefined,
    loadError: ['error', 'bad-setting'].includes(loadState ?? '')
      ? (properties.get('LoadError') ?? loadState)
      : undefined,
    enabled: enabledAsUnit || enabledAsScript,
    offline: survey.text('offline') !== '',
    complaint: properties.size > 0 ? '' : survey.text('show'),
  };
}

/** Lines of `Key=value`. The braces of an Exec* value may span lines, which can look like properties themselves. */
function parseProperties(text: string): Map<string, string> {
  const property = /^(?:(Exec\w*)=(\{[^]*?\})|(\w+)=(.*?))[ \t]*$/gm;
  return new Map(
    [...text.matchAll(property)].map(([, exec, braces, key, value]) => (exec ? [exec, braces!] : [key!, value!])),
  );
}
