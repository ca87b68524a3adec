import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { ConfigFiles } from '../../src/transport/ssh/config';
import { NeedsOpenSsh } from '../../src/transport/ssh/destination';
import { resolveSettings } from '../../src/transport/ssh/settings';
import { project } from '../support/cli';

const resolve = (address: string, ...args: string[]) =>
  resolveSettings({ address, args, timeoutSeconds: 10 }, new ConfigFiles());

describe('ssh_config', () => {
  it('reads the home folder, with relative includes, quotes and tokens', () => {
    const home = project({
      '.ssh/config': 'Include conf.d/*.conf\nHost *\n  User fallback\n  IdentityFile ~/.ssh/%r@%h\n',
      '.ssh/conf.d/a.conf': 'Host web? !web9 # a note\r\n\tHostName=%h.test\r\n  IdentityFile "/a b/key"\r\n',
    });
    vi.stubEnv('HOME', home);
    onTestFinished(() => void vi.unstubAllEnvs());
    expect(resolve('web1', '-p2222')).toMatchObject({
      hostname: 'web1.test',
      user: 'fallback',
      keyName: '[web1.test]:2222',
      identityFiles: ['/a b/key', `${home}/.ssh/fallback@web1.test`],
    });
    expect(resolve('me@web9')).toMatchObject({ hostname: 'web9', user: 'me', port: 22 });
  });

  it('chains jump hosts', () => {
    expect(resolve('c', '-F', 'none', '-J', 'me@a:2200,[::1]:2201').jump).toMatchObject({
      hostname: '::1',
      port: 2201,
      jump: { hostname: 'a', port: 2200, user: 'me', jump: undefined },
    });
  });

  it('names what it leaves to OpenSSH, and runs no Match exec', () => {
    const dir = project({
      unknown: 'Host a\n  PKCS11Provider x\n',
      exec: 'Match exec true\n',
      circle: 'ProxyJump a\n',
    });
    expect(resolve('a', '-F', `${dir}/unknown`).beyondUs).toBe(`'pkcs11provider' in ${dir}/unknown:2`);
    expect(resolve('b', '-F', `${dir}/unknown`).beyondUs).toBeUndefined();
    for (const file of ['exec', 'circle', 'missing'])
      expect(() => resolve('a', '-F', `${dir}/${file}`)).toThrow(NeedsOpenSsh);
  });
});
