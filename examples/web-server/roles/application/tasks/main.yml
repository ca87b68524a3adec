- name: Make the site's folders
  ansible.builtin.file:
    path: "{{ site_home }}/{{ item }}"
    state: directory
    mode: "0755"
  loop: [releases, static, downloads]

- name: Make its data folder
  ansible.builtin.file:
    path: "{{ site_home }}/data"
    state: directory
    owner: "{{ site_user }}"
    group: "{{ site_user }}"
    mode: "0750"

- name: Check out the pages
  ansible.builtin.git:
    repo: "{{ site_repository }}"
    dest: "{{ site_home }}/releases/main"
    version: main

- name: Serve that release
  ansible.builtin.file:
    path: "{{ site_home }}/current"
    src: "{{ site_home }}/releases/main"
    state: link

- name: Download the theme
  ansible.builtin.get_url:
    url: "{{ site_theme_url }}"
    dest: "{{ site_home }}/downloads/theme.tar.gz"
    checksum: "{{ site_theme_checksum }}"
    mode: "0644"

- name: Unpack it
  ansible.builtin.unarchive:
    src: "{{ site_home }}/downloads/theme.tar.gz"
    dest: "{{ site_home }}/downloads"
    remote_src: true
    creates: "{{ site_home }}/downloads/theme"

- name: Look at its style sheet
  ansible.builtin.stat:
    path: "{{ site_home }}/downloads/theme/site.css"
  register: application_style

- name: Publish the style sheet
  ansible.builtin.copy:
    src: "{{ site_home }}/downloads/theme/site.css"
    dest: "{{ site_home }}/static/site.css"
    remote_src: true
    mode: "0644"
  when: application_style.stat.exists

- name: Install what the site's scripts need
  ansible.builtin.pip:
    name: "{{ site_python_packages }}"
    virtualenv: "{{ site_home }}/venv"
    virtualenv_command: /usr/bin/python3 -m venv

- name: Make the folder for the site's settings
  ansible.builtin.file:
    path: /etc/shop
    state: directory
    group: "{{ site_user }}"
    mode: "0750"

- name: Write the settings
  community.general.ini_file:
    path: /etc/shop/shop.ini
    section: site
    option: "{{ item.key }}"
    value: "{{ item.value }}"
    group: "{{ site_user }}"
    mode: "0640"
  loop: "{{ {'name': site_name, 'tier': ansible_local.site.role.tier} | dict2items }}"

- name: Make the database once
  ansible.builtin.command:
    cmd: touch {{ site_home }}/data/shop.db
    creates: "{{ site_home }}/data/shop.db"
  become_user: "{{ site_user }}"

- name: Guard it
  ansible.builtin.file:
    path: "{{ site_home }}/data/shop.db"
    mode: "0600"

- name: Clear old sessions each night
  ansible.builtin.cron:
    name: clear sessions
    cron_file: shop
    user: "{{ site_user }}"
    hour: "3"
    minute: "15"
    job: find {{ site_home }}/data -name "session-*" -mtime +7 -delete

- name: Rotate the site's log
  ansible.builtin.copy:
    dest: /etc/logrotate.d/shop
    content: |
      {{ site_home }}/data/*.log {
          weekly
          missingok
      }
    mode: "0644"

- name: Reload what has changed
  ansible.builtin.meta: flush_handlers

- name: Ask for the front page
  ansible.builtin.uri:
    url: http://127.0.0.1/
    headers: { Host: "{{ site_name }}" }
  register: application_page
  until: application_page.status == 200
  retries: 5
  delay: 1
