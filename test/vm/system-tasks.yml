- name: a name
  hostname: { name: web1.example.test }
- name: the same name
  hostname: { name: web1.example.test, use: systemd }
- name: a zone
  community.general.timezone: { name: Asia/Tokyo }
- name: the same zone
  community.general.timezone: { name: Asia/Tokyo, hwclock: UTC }
- name: a local clock
  community.general.timezone: { hwclock: local }
- name: a module
  community.general.modprobe: { name: dummy, params: numdummies=2, persistent: present }
- name: the same module
  community.general.modprobe: { name: dummy, params: numdummies=2, persistent: present }
- name: other parameters
  community.general.modprobe: { name: dummy, params: numdummies=3, persistent: present }
- name: a module with a dash
  community.general.modprobe: { name: nls-utf8, persistent: present }
- name: a module that is built in
  community.general.modprobe: { name: ext4 }
- name: an unknown module
  community.general.modprobe: { name: nonesuch }
- name: an unknown module removed
  community.general.modprobe: { name: nonesuch, state: absent }
- name: a module removed
  community.general.modprobe: { name: nls-utf8, state: absent, persistent: absent }
- name: a disk
  ansible.posix.mount: { path: /srv/disk, src: /root/disk.img, fstype: ext4, opts: loop, state: mounted }
- name: before the reboot
  shell: uname -n; grep -r '' /etc/hostname /etc/machine-info /etc/timezone /etc/mod*.d/dummy* /etc/mod*.d/nls*; readlink /etc/localtime; tail -1 /etc/adjtime; ls /sys/class/net; grep -c nls_utf8 /proc/modules; touch /run/mark
- name: reboot
  reboot: { connect_timeout: 60 }
- name: after the reboot
  shell: uname -n; ls /run/mark /srv/disk; grep -c ^dummy /proc/modules; systemctl is-enabled demo brief; date -d @0 +%Z
