- name: in check mode
  community.general.sudoers: { name: backup, user: backup, commands: /bin/true }
  check_mode: true
- name: a user
  community.general.sudoers: { name: backup, user: backup, commands: /bin/true }
- name: a user again
  community.general.sudoers: { name: backup, user: backup, commands: /bin/true }
- name: a group
  community.general.sudoers: { name: staff, group: staff, commands: [/bin/ls, '/bin/cat /etc/shadow'], host: web, runas: 'www-data:adm', nopassword: false, setenv: true, noexec: true }
- name: every tag
  community.general.sudoers: { name: tags, user: bin, commands: ALL, setenv: true, noexec: true, validation: required }
- name: a loose mode
  shell: chmod 644 /etc/sudoers.d/backup
- name: the mode is mended
  community.general.sudoers: { name: backup, user: backup, commands: /bin/true }
- name: invalid
  community.general.sudoers: { name: bad, user: backup, commands: relative }
- name: invalid in check mode
  community.general.sudoers: { name: bad, user: backup, commands: relative }
  check_mode: true
- name: not validated
  community.general.sudoers: { name: bad, user: backup, commands: relative, validation: absent, sudoers_path: /srv }
- name: the files
  shell: cd /etc/sudoers.d; stat -c '%n %a' backup staff tags /srv/bad; cat backup staff tags /srv/bad; sudo -lU backup | tail -1
- name: absent
  community.general.sudoers: { name: staff, state: absent }
- name: absent again
  community.general.sudoers: { name: staff, state: absent }
- name: no commands
  community.general.sudoers: { name: x, user: backup }
- name: a user and a group
  community.general.sudoers: { name: x, user: a, group: b, commands: ALL }
