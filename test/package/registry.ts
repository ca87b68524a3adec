// An npm registry on loopback that serves the project's own run-time dependencies from node_modules.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { basename, dirname, join } from 'node:path';
import { ROOT } from '../support/cli';

const readJson = (...path: string[]) => JSON.parse(readFileSync(join(ROOT, ...path), 'utf8'));

export function runtimePackages() {
  return Object.entries(readJson('package-lock.json').packages)
    .filter(([path, { dev }]) => path !== '' && !dev && existsSync(join(ROOT, path)))
    .map(([path]) => ({ path: join(ROOT, path), manifest: readJson(path, 'package.json') }));
}

export async function startRegistry() {
  const packages = runtimePackages();
  const server = createServer((request, response) => {
    const wanted = decodeURIComponent(request.url.slice(1));
    const packed = packages[Number(/^-\/(\d+)\.tgz$/.exec(wanted)?.[1])];
    if (packed) {
      const flags = ['-cz', '--hard-dereference', '--exclude', 'node_modules'];
      spawn('tar', [...flags, '-C', dirname(packed.path), basename(packed.path)]).stdout.pipe(response);
      return;
    }
    const versions = packages
      .map(({ manifest }, index) => ({ ...manifest, dist: { tarball: `${url}-/${index}.tgz` } }))
      .filter(({ name }) => name === wanted);
    response.statusCode = versions.length > 0 ? 200 : 404;
    response.end(
      JSON.stringify({ name: wanted, versions: Object.fromEntries(versions.map((one) => [one.version, one])) }),
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${server.address().port}/`;
  return { url, stop: () => server.close() };
}
