- name: Let passwords expire
  ansible.builtin.lineinfile:
    path: /etc/login.defs
    regexp: '^#?PASS_MAX_DAYS\s'
    line: PASS_MAX_DAYS 365

- name: Warn before they do
  ansible.builtin.lineinfile:
    path: /etc/login.defs
    regexp: '^#?PASS_WARN_AGE\s'
    line: PASS_WARN_AGE 14

- name: Keep new files from others
  ansible.builtin.lineinfile:
    path: /etc/login.defs
    regexp: '^#?UMASK\s'
    line: UMASK 027

- name: Log failed logins
  ansible.builtin.lineinfile:
    path: /etc/login.defs
    regexp: '^#?FAILLOG_ENAB\s'
    line: FAILLOG_ENAB yes

- name: Refuse accounts without a password
  community.general.pamd:
    name: common-auth
    type: auth
    control: "[success=1 default=ignore]"
    module_path: pam_unix.so
    module_arguments: nullok
    state: args_absent

- name: Ask for long passwords
  community.general.pamd:
    name: common-password
    type: password
    control: "[success=1 default=ignore]"
    module_path: pam_unix.so
    module_arguments: minlen=14
    state: args_present

- name: Write no core dumps
  community.general.pam_limits:
    domain: "*"
    limit_type: hard
    limit_item: core
    value: "0"

- name: Let the site open many files
  community.general.pam_limits:
    dest: /etc/security/limits.d/site.conf
    domain: "{{ site_user }}"
    limit_type: soft
    limit_item: nofile
    value: "8192"

- name: End idle shells
  ansible.builtin.copy:
    dest: /etc/profile.d/timeout.sh
    content: |
      TMOUT=900
      export TMOUT
    mode: "0644"

- name: Date the shell history
  ansible.builtin.blockinfile:
    path: /etc/bash.bashrc
    block: |
      HISTTIMEFORMAT='%F %T '

- name: Remove files that trust other hosts
  ansible.builtin.file:
    path: "{{ item }}"
    state: absent
  loop: [/etc/hosts.equiv, /root/.rhosts]

- name: Look for accounts with an empty password
  ansible.builtin.command:
    cmd: awk -F ':' '$2 == "" { print $1 }' /etc/shadow
  register: hardening_open_accounts
  changed_when: false
  check_mode: false

- name: Lock them
  ansible.builtin.user:
    name: "{{ item }}"
    password_lock: true
  loop: "{{ hardening_open_accounts.stdout_lines }}"
