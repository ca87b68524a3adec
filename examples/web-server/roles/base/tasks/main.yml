- name: Insist on Debian's family
  ansible.builtin.assert:
    that: ansible_facts.os_family == 'Debian'
    quiet: true

- name: Name the host
  ansible.builtin.hostname:
    name: "{{ base_hostname }}"

- name: Let the host find its own name
  ansible.builtin.lineinfile:
    path: /etc/hosts
    regexp: '^127\.0\.1\.1\s'
    line: "127.0.1.1 {{ base_hostname }}"
    unsafe_writes: true

- name: Set the time zone
  community.general.timezone:
    name: "{{ base_timezone }}"

- name: Generate the locale
  community.general.locale_gen:
    name: "{{ base_locale }}"

- name: Make it the default
  ansible.builtin.lineinfile:
    path: /etc/default/locale
    regexp: ^LANG=
    line: LANG={{ base_locale }}
    create: true
    mode: "0644"

- name: Leave recommended packages out
  ansible.builtin.copy:
    dest: /etc/apt/apt.conf.d/90no-recommends
    content: |
      APT::Install-Recommends "false";
    mode: "0644"

- name: Keep the backports at hand, turned off
  ansible.builtin.deb822_repository:
    name: backports
    uris: http://deb.debian.org/debian
    suites: "{{ ansible_facts.distribution_release }}-backports"
    components: main
    enabled: false

- name: Prefer stable packages to backports
  ansible.builtin.copy:
    dest: /etc/apt/preferences.d/backports
    content: |
      Package: *
      Pin: release a=*-backports
      Pin-Priority: 90
    mode: "0644"

- name: Restart services after a library upgrade without asking
  ansible.builtin.debconf:
    name: libc6
    question: libraries/restart-without-asking
    vtype: boolean
    value: "true"

- name: Install logrotate
  ansible.builtin.apt:
    name: logrotate
    update_cache: true
    cache_valid_time: 3600

- name: Remove clients of unencrypted protocols
  ansible.builtin.apt:
    name: "{{ base_unwanted_packages }}"
    state: absent

- name: Compress rotated logs
  ansible.builtin.lineinfile:
    path: /etc/logrotate.conf
    regexp: ^#?compress
    line: compress

- name: Keep eight weeks of logs
  ansible.builtin.replace:
    path: /etc/logrotate.conf
    regexp: ^rotate \d+
    replace: rotate 8

- name: Look at the packages
  ansible.builtin.package_facts:

- name: Check them
  ansible.builtin.assert:
    that:
      - "'logrotate' in ansible_facts.packages"
      - base_unwanted_packages | intersect(ansible_facts.packages) | length == 0
    quiet: true

- name: Make the folder for local facts
  ansible.builtin.file:
    path: /etc/ansible/facts.d
    state: directory
    mode: "0755"

- name: Record what the host is for
  community.general.ini_file:
    path: /etc/ansible/facts.d/site.fact
    section: role
    option: tier
    value: "{{ site_tier }}"
    mode: "0644"

- name: Record its owner
  ansible.builtin.copy:
    dest: /etc/ansible/facts.d/owner.fact
    content: "{{ {'team': 'shop'} | to_nice_json }}\n"
    mode: "0644"

- name: Read the local facts
  ansible.builtin.setup:
    filter: ansible_local

- name: Write the message of the day
  ansible.builtin.copy:
    dest: /etc/motd
    content: "This is a {{ ansible_local.site.role.tier }} server of the {{ ansible_local.owner.team }} team.\n"
    mode: "0644"
