- name: Close cron's folders
  ansible.builtin.file:
    path: "{{ item }}"
    state: directory
    mode: "0700"
  loop: [/etc/cron.d, /etc/cron.daily, /etc/cron.weekly]

- name: Close the system crontab
  ansible.builtin.file:
    path: /etc/crontab
    mode: "0600"

- name: Let only root schedule jobs
  ansible.builtin.copy:
    dest: /etc/cron.allow
    content: |
      root
    mode: "0640"

- name: Look at the shadow file
  ansible.builtin.stat:
    path: /etc/shadow
    get_checksum: false
  register: hardening_shadow

- name: Check that others cannot read it
  ansible.builtin.assert:
    that: not hardening_shadow.stat.roth
    quiet: true

- name: Page with a program that cannot start a shell
  ansible.builtin.copy:
    dest: /usr/local/bin/plain-pager
    content: |
      #!/bin/sh
      exec cat "$@"
    mode: "0755"

- name: Make it the pager
  community.general.alternatives:
    name: pager
    link: /usr/bin/pager
    path: /usr/local/bin/plain-pager
    priority: 10
