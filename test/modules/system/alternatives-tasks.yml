- name: no link
  community.general.alternatives: { name: demo, path: /srv/one }
- name: in check mode
  community.general.alternatives: { name: demo, path: /srv/one, link: /srv/demo }
  check_mode: true
- name: installed
  community.general.alternatives: { name: demo, path: /srv/one, link: /srv/demo }
  diff: true
- name: installed again
  community.general.alternatives: { name: demo, path: /srv/one }
- name: present
  community.general.alternatives: { name: demo, path: /srv/two, priority: 70, state: present }
  diff: true
- name: after present
  shell: update-alternatives --query demo; readlink /srv/demo /srv/demo.1 /etc/alternatives/demo*; cat /var/lib/dpkg/alternatives/demo
- name: automatic
  community.general.alternatives: { name: demo, path: /srv/two, state: auto }
- name: automatic again
  community.general.alternatives: { name: demo, path: /srv/two, state: auto }
- name: selected when it is the best
  community.general.alternatives: { name: demo, path: /srv/two }
- name: with a subcommand
  community.general.alternatives: { name: demo, path: /srv/two, priority: 70, state: present, subcommands: [{ name: demo.1, link: /srv/demo.1, path: /srv/two.1 }] }
  diff: true
- name: with a subcommand again
  community.general.alternatives: { name: demo, path: /srv/two, state: present, subcommands: [{ name: demo.1, link: /srv/demo.1, path: /srv/two.1 }] }
- name: after the subcommand
  shell: update-alternatives --query demo; readlink /srv/demo /srv/demo.1 /etc/alternatives/demo*; cat /var/lib/dpkg/alternatives/demo
- name: a new priority
  community.general.alternatives: { name: demo, path: /srv/one, priority: 90, state: present }
- name: a better one is there
  community.general.alternatives: { name: demo, path: /srv/two, state: selected }
  diff: true
- name: another link
  community.general.alternatives: { name: demo, path: /srv/one, link: /srv/other, state: present }
- name: a missing program
  community.general.alternatives: { name: demo, path: /srv/none }
- name: absent
  community.general.alternatives: { name: demo, path: /srv/two, state: absent }
- name: absent again
  community.general.alternatives: { name: demo, path: /srv/two, state: absent }
- name: after removal
  shell: update-alternatives --query demo; readlink /srv/demo /srv/demo.1 /etc/alternatives/demo*; cat /var/lib/dpkg/alternatives/demo
- name: the last is absent
  community.general.alternatives: { name: demo, path: /srv/one, state: absent }
- name: no path
  community.general.alternatives: { name: demo }
- name: what is left
  shell: ls /srv
