import type { ModuleContext } from '../context';
import type { Survey } from '../facts/survey';
import { defineModule, ModuleFailure } from '../module';
import { surveyHost } from '../programs';
import { allForeseenServices } from './state';
import FACTS_SCRIPT from './service-facts.sh';

const TROUBLES = ['not-found', 'masked', 'failed'];

type Service = { name: string; state: string; status?: string; source: string; runlevels?: string[] | null };

export const serviceFacts = defineModule({
  name: 'service_facts',
  summary: 'List the services and their states in ansible_facts.services.',
  effects: 'none',
  actsOnRunningSystem: true,
  options: {},
  async run(_args, context) {
    const survey = await surveyHost(context, FACTS_SCRIPT);
    const found = [sysvServices, chkconfigServices, openRcServices, systemdServices].flatMap((list) => list(survey));
    if (context.checkMode === 'predict') addForeseen(context, found);
    if (found.length === 0) {
      const msg = 'Failed to find any services. This can be due to privileges or some other configuration issue.';
      return { changed: false, skipped: true, msg };
    }
    return { changed: false, ansible_facts: { services: Object.fromEntries(found.map((one) => [one.name, one])) } };
  },
});

function columns(survey: Survey, section: string): string[][] {
  return survey.lines(section).map((line) => line.trim().split(/\s+/));
}

function sysvServices(survey: Survey): Service[] {
  return [...survey.text('sysv').matchAll(/^\s*\[ ([+-]) \]\s+(.+)$/gm)].map(([, mark, name]) => ({
    name: name!,
    state: mark === '+' ? 'running' : 'stopped',
    source: 'sysv',
  }));
}

function chkconfigServices(survey: Survey): Service[] {
  return columns(survey, 'chkconfig').map(([name, state, ...levels]) => ({
    name: name!,
    state: state!,
    status: levels.includes('3:on') ? 'enabled' : 'disabled',
    source: 'sysv',
  }));
}

function openRcServices(survey: Survey): Service[] {
  const levels = new Map(columns(survey, 'openrc-runlevels').map(([name, , ...named]) => [name, named]));
  return [...survey.text('openrc').matchAll(/^\s*(\S+)\s+\[\s*(\w+)/gm)].map(([, name, state]) => ({
    name: name!,
    runlevels: levels.get(name)?.length ? levels.get(name) : null,
    state: state!,
    source: 'openrc',
  }));
}

function systemdServices(survey: Survey): Service[] {
  const services = new Map<string, Service>();
  for (const row of columns(survey, 'units')) {
    // Some versions mark a unit in trouble with a dot, even in plain output.
    const [name = '', load = '', active = '', detail] = row[0]!.endsWith('.service') ? row : row.slice(1);
    const status = [load, active].find((word) => TROUBLES.includes(word)) ?? active;
    services.set(name, { name, state: detail === 'running' ? 'running' : 'stopped', status, source: 'systemd' });
  }
  const [asked = [], ...answers] = columns(survey, 'activity');
  if (answers.length !== asked.length) throw new ModuleFailure('systemctl did not say which services are active');
  for (const [name = '', status] of columns(survey, 'unit-files')) {
    const loaded = services.get(name);
    const state = name.endsWith('@.service') ? 'unknown' : (answers[asked.indexOf(name)]?.[0] ?? 'inactive');
    if (!loaded) services.set(name, { name, state, status, source: 'systemd' });
    else if (!TROUBLES.includes(loaded.status!)) loaded.status = status;
  }
  return [...services.values()];
}

/** What the earlier tasks of a dry run would have made of services, in the form of the host's own list. */
function addForeseen(context: ModuleContext, services: Service[]): void {
  const hasSystemd = services.some(({ source }) => source === 'systemd');
  for (const [name, { running, enabled, masked }] of allForeseenServices(context)) {
    const known = services.filter((service) => service.name === name || service.name === `${name}.service`);
    if (known.length === 0) {
      known.push(
        hasSystemd
          ? { name: `${name}.service`, state: 'stopped', source: 'systemd' }
          : { name, state: 'stopped', source: 'sysv' },
      );
      services.push(...known);
    }
    for (const service of known) {
      if (running !== undefined) service.state = running ? 'running' : 'stopped';
      if (service.source !== 'systemd') continue;
      if (enabled !== undefined) service.status = enabled ? 'enabled' : 'disabled';
      if (masked) service.status = 'masked';
    }
  }
}
