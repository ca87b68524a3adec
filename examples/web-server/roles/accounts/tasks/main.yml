- name: Add the administrators' group
  ansible.builtin.group:
    name: operators
    gid: 2100

- name: Add the administrators
  ansible.builtin.user:
    name: "{{ item }}"
    groups: [operators]
    append: true
    shell: /bin/bash
  loop: "{{ accounts_administrators }}"

- name: Let them in with their keys
  ansible.posix.authorized_key:
    user: "{{ item.key }}"
    key: "{{ item.value }}"
  loop: "{{ accounts_keys | dict2items }}"

- name: Close their homes
  ansible.builtin.file:
    path: /home/{{ item }}
    state: directory
    mode: "0700"
  loop: "{{ accounts_administrators }}"

- name: Let them use sudo
  community.general.sudoers:
    name: operators
    group: operators
    commands: ALL
    nopassword: false

- name: Log what is done with sudo
  ansible.builtin.copy:
    dest: /etc/sudoers.d/logging
    content: |
      Defaults logfile=/var/log/sudo.log
    mode: "0440"
    validate: /usr/sbin/visudo -cf %s

- name: Add the site's group
  ansible.builtin.group:
    name: "{{ site_user }}"
    system: true

- name: Add the site's account
  ansible.builtin.user:
    name: "{{ site_user }}"
    group: "{{ site_user }}"
    system: true
    home: "{{ site_home }}"
    create_home: false
    shell: /usr/sbin/nologin

- name: Look at the accounts
  ansible.builtin.getent:
    database: passwd

- name: Check that the site's account has no shell
  ansible.builtin.assert:
    that: ansible_facts.getent_passwd[site_user][5] == '/usr/sbin/nologin'
    quiet: true

- name: Check that only root has the id 0
  ansible.builtin.assert:
    that: ansible_facts.getent_passwd.values() | map(attribute=1) | select('eq', '0') | list | length == 1
    quiet: true
