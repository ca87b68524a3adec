- name: Install nginx
  ansible.builtin.apt:
    name: nginx

- name: Hold its version
  ansible.builtin.dpkg_selections:
    name: nginx
    selection: hold

- name: Use two workers
  ansible.builtin.lineinfile:
    path: /etc/nginx/nginx.conf
    regexp: '^worker_processes '
    line: "worker_processes 2;"
  notify: Reload nginx

- name: Allow more connections
  ansible.builtin.lineinfile:
    path: /etc/nginx/nginx.conf
    regexp: '^\s*worker_connections '
    line: "\tworker_connections 2048;"
  notify: Reload nginx

- name: Hide the version
  ansible.builtin.lineinfile:
    path: /etc/nginx/nginx.conf
    regexp: 'server_tokens '
    line: "\tserver_tokens off;"
  notify: Reload nginx

- name: Speak only recent TLS
  ansible.builtin.replace:
    path: /etc/nginx/nginx.conf
    regexp: 'ssl_protocols [^;]*;'
    replace: ssl_protocols TLSv1.2 TLSv1.3;
  notify: Reload nginx

- name: Keep compression on
  ansible.builtin.lineinfile:
    path: /etc/nginx/nginx.conf
    regexp: '^\s*gzip on'
    line: "\tgzip on;"
  notify: Reload nginx

- name: Send protective headers
  ansible.builtin.copy:
    dest: /etc/nginx/snippets/headers.conf
    content: |
      add_header X-Content-Type-Options nosniff;
      add_header X-Frame-Options SAMEORIGIN;
    mode: "0644"
  notify: Reload nginx

- name: Look for the default site
  ansible.builtin.stat:
    path: /etc/nginx/sites-available/default
  register: nginx_default_site

- name: Turn it off
  ansible.builtin.file:
    path: /etc/nginx/sites-enabled/default
    state: absent
  when: nginx_default_site.stat.exists
  notify: Reload nginx

- name: Describe the site
  ansible.builtin.template:
    src: site.conf.j2
    dest: /etc/nginx/sites-available/{{ site_name }}
    mode: "0644"
  notify: Reload nginx

- name: Turn the site on
  ansible.builtin.file:
    path: /etc/nginx/sites-enabled/{{ site_name }}
    src: /etc/nginx/sites-available/{{ site_name }}
    state: link
  notify: Reload nginx

- name: Keep a month of nginx's logs
  ansible.builtin.replace:
    path: /etc/logrotate.d/nginx
    regexp: rotate \d+
    replace: rotate 31

- name: Guard the main settings
  ansible.builtin.file:
    path: /etc/nginx/nginx.conf
    mode: "0640"
  register: nginx_settings
  failed_when: nginx_settings.state != 'file'

- name: Check the settings
  ansible.builtin.command:
    cmd: /usr/sbin/nginx -t
  changed_when: false

- name: Start nginx, now and at boot
  ansible.builtin.service:
    name: nginx
    state: started
    enabled: true

- name: Look at the services
  ansible.builtin.service_facts:

- name: Check that nginx is among them
  ansible.builtin.assert:
    that: ansible_facts.services.keys() | select('match', 'nginx') | list | length > 0
    quiet: true
