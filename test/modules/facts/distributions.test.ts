// Each system's os-release is model-written. The recording is what ansible-core 2.20 makes of it.
import { test } from 'vitest';
import { canUseScratchHosts, expectSameResults } from '../../support/side-by-side';

/** ID, NAME, ID_LIKE, VERSION_ID, VERSION_CODENAME and /etc/debian_version. */
const SYSTEMS = `debian|Debian GNU/Linux|||trixie|trixie/sid
debian|Debian GNU/Linux||12|bookworm|12.5
linuxmint|Linux Mint|ubuntu debian|21.3|virginia|bookworm/sid
linuxmint|LMDE|debian|6|faye|12.1
pop|Pop!_OS|ubuntu debian|22.04|jammy|bookworm/sid
zorin|Zorin OS|ubuntu debian|17|jammy|bookworm/sid
elementary|elementary OS|ubuntu|7.1|horus|bookworm/sid
neon|KDE neon|ubuntu debian|22.04|jammy|bookworm/sid
parrot|Parrot Security|debian|6.0|lory|12.5
deepin|Deepin||23|beige|bookworm/sid
pureos|PureOS|debian|10|byzantium|bullseye/sid
osmc|OSMC|debian|2024.02|bullseye|11.9
endeavouros|EndeavourOS|arch|||
artix|Artix Linux|arch|||
nobara|Nobara Linux|rhel centos fedora|39||
eurolinux|EuroLinux|rhel fedora centos|9.3||
anolis|Anolis OS|rhel fedora centos|8.8||
tencentos|TencentOS Server|rhel fedora centos|3.1||
opensuse-microos|openSUSE MicroOS|suse opensuse|20240101||
sle-micro|SLE Micro|suse|5.5||
postmarketos|postmarketOS|alpine|23.12||`.split('\n');

function tasksFor(system: string) {
  const [ID, NAME, ID_LIKE, VERSION_ID, VERSION_CODENAME, debian] = system.split('|');
  const fields = Object.entries({ ID, NAME, PRETTY_NAME: NAME, ID_LIKE, VERSION_ID, VERSION_CODENAME });
  const release = fields.flatMap(([key, value]) => (value ? [`${key}="${value}"`] : [])).join('\n');
  const version = debian ? `echo ${debian} >/etc/debian_version` : 'rm -f /etc/debian_version';
  return [
    { name: `become ${system}`, raw: `echo '${release}' >/usr/lib/os-release; ${version}` },
    { name: system, setup: { gather_subset: ['!all', '!min', 'distribution'] } },
  ];
}

function steady({ ansible_facts: facts }) {
  const names = ['distribution', 'os_family', 'distribution_version', 'distribution_major_version'];
  return facts ? Object.fromEntries(names.map((name) => [name, facts[`ansible_${name}`]])) : {};
}

test.skipIf(!canUseScratchHosts())("derived distributions and Debian testing have Ansible's names", async () => {
  const setUp = 'rm -f /usr/bin/lsb_release /etc/lsb-release; ln -sf /usr/lib/os-release /etc/os-release';
  const tasks = JSON.stringify(SYSTEMS.flatMap(tasksFor));
  await expectSameResults(new URL('recorded/distributions.json', import.meta.url), { setUp, tasks }, steady);
});
