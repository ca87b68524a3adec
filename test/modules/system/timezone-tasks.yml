- name: the same
  community.general.timezone: { name: Etc/UTC }
- name: in check mode
  community.general.timezone: { name: Asia/Tokyo }
  check_mode: true
- name: another
  community.general.timezone: { name: Asia/Tokyo }
  diff: true
- name: another again
  community.general.timezone: { name: Asia/Tokyo }
- name: after the change
  shell: cat /etc/timezone; readlink /etc/localtime; date -d @0 +%Z
- name: the files disagree
  shell: ln -sf /usr/share/zoneinfo/Europe/Paris /etc/localtime
- name: they agree again
  community.general.timezone: { name: Asia/Tokyo }
- name: a copy
  shell: rm /etc/localtime /etc/timezone; cp /usr/share/zoneinfo/Europe/Paris /etc/localtime
- name: over a copy
  community.general.timezone: { name: Europe/Paris }
- name: after the copy
  shell: cat /etc/timezone; readlink /etc/localtime; date -d @0 +%Z
- name: unknown
  community.general.timezone: { name: Mars/Olympus }
- name: nothing asked
  community.general.timezone: {  }
