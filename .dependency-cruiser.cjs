// A folder may import only from the folders that come after it.
const LAYERS = [
  'cli',
  'api',
  'policy',
  'rego',
  'report',
  'runner',
  'project',
  'variables',
  'playbook',
  'inventory',
  'bridge',
  'modules',
  'templating',
  'http',
  'journal',
  'host',
  'transport',
  'config',
  'yaml',
  'vault',
  'sources',
  'ansible',
  'python',
  'errors',
];

const upwardImports = LAYERS.slice(1).map((layer, index) => ({
  name: `${layer}-imports-only-downwards`,
  severity: 'error',
  from: { path: `^src/${layer}/` },
  to: { path: `^src/(${LAYERS.slice(0, index + 1).join('|')})/` },
}));

module.exports = {
  forbidden: [
    ...upwardImports,
    { name: 'no-circles', severity: 'error', from: {}, to: { circular: true } },
    {
      name: 'every-folder-is-a-layer',
      severity: 'error',
      from: {},
      to: { path: '^src/[^/]+/', pathNot: `^src/(${LAYERS.join('|')})/` },
    },
    {
      name: 'report-knows-only-the-events',
      severity: 'error',
      from: { path: '^src/report/' },
      to: { path: '^src/', pathNot: '^src/(report/|ansible/|python/|errors/|yaml/dump\\.ts|runner/events\\.ts)' },
    },
    {
      name: 'rego-knows-nothing-of-playbooks',
      severity: 'error',
      from: { path: '^src/rego/' },
      to: { path: '^src/', pathNot: '^src/(rego|errors)/' },
    },
  ],
  options: { doNotFollow: { path: 'node_modules' }, includeOnly: '^src/', tsPreCompilationDeps: true },
};
