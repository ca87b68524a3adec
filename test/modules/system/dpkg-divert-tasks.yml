- name: in check mode
  community.general.dpkg_divert: { path: /srv/a, rename: true }
  check_mode: true
- name: diverted
  community.general.dpkg_divert: { path: /srv/a, rename: true }
  diff: true
- name: diverted again
  community.general.dpkg_divert: { path: /srv/a, rename: true }
- name: another place and holder
  community.general.dpkg_divert: { path: /srv/a, divert: /srv/a.orig, holder: demo, rename: true }
- name: another place without rename
  community.general.dpkg_divert: { path: /srv/a, divert: /srv/a.old }
- name: without renaming
  community.general.dpkg_divert: { path: /srv/b }
- name: something is in the way
  community.general.dpkg_divert: { path: /srv/c, rename: true }
- name: forced
  community.general.dpkg_divert: { path: /srv/c, rename: true, force: true }
- name: a missing file
  community.general.dpkg_divert: { path: /srv/none, rename: true }
- name: after adding
  shell: dpkg-divert --list '/srv/*' | sort; grep -r '' /srv | sort
- name: removed
  community.general.dpkg_divert: { path: /srv/a, state: absent, rename: true }
- name: removed again
  community.general.dpkg_divert: { path: /srv/a, state: absent, rename: true }
- name: a file of our own
  shell: echo own >/srv/c
- name: our file is in the way
  community.general.dpkg_divert: { path: /srv/c, state: absent, rename: true }
- name: removed by force
  community.general.dpkg_divert: { path: /srv/c, state: absent, rename: true, force: true }
- name: removed without renaming
  community.general.dpkg_divert: { path: /srv/b, state: absent }
- name: after removing
  shell: dpkg-divert --list '/srv/*' | sort; grep -r '' /srv | sort
