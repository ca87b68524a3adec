- name: already there
  ansible.posix.mount: { path: /old, src: /dev/sdb1, fstype: ext4, opts: noatime, passno: 2, state: present }
- name: short line
  ansible.posix.mount: { path: /short, src: /dev/sdb2, fstype: ext4, state: present }
- name: changed in place
  ansible.posix.mount: { path: /old, src: UUID=1, fstype: xfs, dump: 1, boot: false, state: present, backup: true }
- name: with spaces
  ansible.posix.mount: { path: '/srv/a b&c', src: '//nas/my share', fstype: cifs, opts: 'ro,noauto', boot: false, state: present }
- name: with spaces again
  ansible.posix.mount: { path: '/srv/a b&c', src: '//nas/my share', fstype: cifs, opts: 'ro,noauto', state: present }
- name: a second swap
  ansible.posix.mount: { path: none, src: /swap2, fstype: swap, opts: sw, state: present }
- name: a swap named swap
  ansible.posix.mount: { path: swap, src: /swap4, fstype: swap, state: present }
- name: another table
  ansible.posix.mount: { path: /x, src: /dev/x, fstype: ext4, state: present, fstab: /srv/etc/fstab }
- name: hidden options
  ansible.posix.mount: { path: /y, src: /dev/y, fstype: cifs, opts: password=hunter2, opts_no_log: true, state: present }
- name: after present
  shell: cat /etc/fstab; grep ' /srv/' /proc/mounts; ls /srv
- name: mounted in check mode
  ansible.posix.mount: { path: /srv/data, src: tmpfs, fstype: tmpfs, opts: size=1m, state: mounted }
  check_mode: true
- name: mounted
  ansible.posix.mount: { path: /srv/data, src: tmpfs, fstype: tmpfs, opts: size=1m, state: mounted }
- name: mounted again
  ansible.posix.mount: { path: /srv/data, src: tmpfs, fstype: tmpfs, opts: size=1m, state: mounted }
- name: new options
  ansible.posix.mount: { path: /srv/data, src: tmpfs, fstype: tmpfs, opts: 'size=2m,noexec', state: mounted }
- name: bound
  ansible.posix.mount: { path: /srv/deep/bound, src: /usr/share, fstype: none, opts: bind, state: mounted }
- name: bound again
  ansible.posix.mount: { path: /srv/deep/bound, src: /usr/share, fstype: none, opts: bind, state: mounted }
- name: bound no more
  ansible.posix.mount: { path: /srv/deep/bound, state: absent }
- name: remounted
  ansible.posix.mount: { path: /srv/data, opts: ro, state: remounted }
- name: after mounting
  shell: cat /etc/fstab; grep ' /srv/' /proc/mounts; ls /srv
- name: remounted as it is
  ansible.posix.mount: { path: /srv/data, state: remounted }
- name: a bad remount
  ansible.posix.mount: { path: /srv/data, opts: nonsense, state: remounted }
- name: unmounted
  ansible.posix.mount: { path: /srv/data, state: unmounted }
- name: unmounted again
  ansible.posix.mount: { path: /srv/data, state: unmounted }
- name: remounted when not mounted
  ansible.posix.mount: { path: /srv/data, state: remounted }
- name: mounted from the table
  ansible.posix.mount: { path: /srv/data, src: tmpfs, fstype: tmpfs, opts: 'size=2m,noexec', state: mounted }
- name: a mount that fails
  ansible.posix.mount: { path: /srv/bad/point, src: none, fstype: nonsense, state: mounted }
- name: ephemeral
  ansible.posix.mount: { path: /srv/brief, src: brief, fstype: tmpfs, opts: size=1m, state: ephemeral }
- name: ephemeral again
  ansible.posix.mount: { path: /srv/brief, src: brief, fstype: tmpfs, opts: size=3m, state: ephemeral }
- name: ephemeral over another
  ansible.posix.mount: { path: /srv/brief, src: other, fstype: tmpfs, state: ephemeral }
- name: absent but not in the table
  ansible.posix.mount: { path: /srv/brief, state: absent }
- name: before removal
  shell: cat /etc/fstab; grep ' /srv/' /proc/mounts; ls /srv
- name: absent with another source
  ansible.posix.mount: { path: /old, src: /dev/other, state: absent_from_fstab }
- name: one swap absent
  ansible.posix.mount: { path: none, src: /swap1, fstype: swap, state: absent }
- name: out of the table
  ansible.posix.mount: { path: /short, state: absent_from_fstab }
- name: absent
  ansible.posix.mount: { path: /srv/data, state: absent }
- name: absent again
  ansible.posix.mount: { path: /srv/data, state: absent }
- name: a mount point that holds files
  ansible.posix.mount: { path: /srv/etc, state: absent }
- name: no source
  ansible.posix.mount: { path: /z, state: mounted }
- name: after removal
  shell: cat /etc/fstab; grep ' /srv/' /proc/mounts; ls /srv
