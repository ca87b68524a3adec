- name: Make the folder that sshd needs to check its settings
  ansible.builtin.file:
    path: /run/sshd
    state: directory
    mode: "0755"

- name: Let root in only with a key
  ansible.builtin.lineinfile:
    path: /etc/ssh/sshd_config
    regexp: '^#?PermitRootLogin\s'
    line: PermitRootLogin prohibit-password
  notify: Check the SSH configuration

- name: Refuse empty passwords
  ansible.builtin.lineinfile:
    path: /etc/ssh/sshd_config
    regexp: '^#?PermitEmptyPasswords\s'
    line: PermitEmptyPasswords no
  notify: Check the SSH configuration

- name: Allow few tries
  ansible.builtin.lineinfile:
    path: /etc/ssh/sshd_config
    regexp: '^#?MaxAuthTries\s'
    line: MaxAuthTries 4
  notify: Check the SSH configuration

- name: Allow little time to log in
  ansible.builtin.lineinfile:
    path: /etc/ssh/sshd_config
    regexp: '^#?LoginGraceTime\s'
    line: LoginGraceTime 30
  notify: Check the SSH configuration

- name: Forward no X11
  ansible.builtin.lineinfile:
    path: /etc/ssh/sshd_config
    regexp: '^#?X11Forwarding\s'
    line: X11Forwarding no
  notify: Check the SSH configuration

- name: Log which key was used
  ansible.builtin.lineinfile:
    path: /etc/ssh/sshd_config
    regexp: '^#?LogLevel\s'
    line: LogLevel VERBOSE
  notify: Check the SSH configuration

- name: Show the banner
  ansible.builtin.lineinfile:
    path: /etc/ssh/sshd_config
    regexp: '^#?Banner\s'
    line: Banner /etc/issue.net
  notify: Check the SSH configuration

- name: Choose the ciphers
  ansible.builtin.copy:
    dest: /etc/ssh/sshd_config.d/ciphers.conf
    content: |
      Ciphers chacha20-poly1305@openssh.com,aes256-gcm@openssh.com,aes256-ctr
    mode: "0600"
    validate: /usr/sbin/sshd -t -f %s
  notify: Check the SSH configuration

- name: Hash the client's known hosts
  ansible.builtin.blockinfile:
    path: /etc/ssh/ssh_config
    block: |
      Host *
          HashKnownHosts yes
          ForwardAgent no

- name: Close the server's settings
  ansible.builtin.file:
    path: /etc/ssh/sshd_config
    mode: "0600"

- name: Find the host's keys
  ansible.builtin.find:
    paths: /etc/ssh
    patterns: ssh_host_*_key
  register: hardening_host_keys

- name: Close them
  ansible.builtin.file:
    path: "{{ item }}"
    owner: root
    mode: "0600"
  loop: "{{ hardening_host_keys.files | map(attribute='path') | sort }}"

- name: Keep the banner through upgrades
  community.general.dpkg_divert:
    path: /etc/issue.net

- name: Write the banner
  ansible.builtin.copy:
    dest: /etc/issue.net
    content: |
      Only authorised use is allowed, and all use may be logged.
    mode: "0644"
