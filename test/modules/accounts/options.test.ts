import { expect, it } from 'vitest';
import { canUseScratchHosts, resultsOf } from '../../support/side-by-side';

it.skipIf(!canUseScratchHosts('useradd', 'ssh-keygen'))('seldom used options of user and group', async () => {
  const tasks = `
- { name: group, group: { name: crew, gid_min: 4200, gid_max: 4210, local: false } }
- name: user
  user: &ann
    { name: ann, uid_min: 4300, uid_max: 4310, password_expire_account_disable: 9, local: false,
      generate_ssh_key: true, ssh_key_type: ecdsa, ssh_key_bits: 384, login_class: a, profile: b, authorization: c }
- { name: again, user: *ann }
- { name: sooner, user: { name: ann, password_expire_account_disable: 2 } }
- { name: no SELinux, user: { name: bob, seuser: user_u } }
- { name: shadow, shell: 'getent shadow ann | cut -d: -f7' }`;
  const results = await resultsOf('tsible', { tasks });
  expect(results.group!.gid).toBe(4200);
  expect(results.user).toMatchObject({ uid: 4300, ssh_fingerprint: expect.stringMatching(/^384 /) });
  expect(results.again!.changed).toBe(false);
  expect(results['no SELinux']).toMatchObject({ failed: true, msg: expect.stringContaining('SELinux') });
  expect(results.shadow!.stdout).toBe('2');
});
