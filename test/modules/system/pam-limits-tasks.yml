- name: the same
  community.general.pam_limits: { dest: /srv/limits.conf, domain: joe, limit_type: soft, limit_item: nofile, value: 1024 }
- name: in check mode
  community.general.pam_limits: { dest: /srv/limits.conf, domain: joe, limit_type: soft, limit_item: nofile, value: 1 }
  check_mode: true
- name: higher
  community.general.pam_limits: { dest: /srv/limits.conf, domain: joe, limit_type: soft, limit_item: nofile, value: 2048 }
  diff: true
- name: the greater stays
  community.general.pam_limits: { dest: /srv/limits.conf, domain: joe, limit_type: soft, limit_item: nofile, value: 100, use_max: true }
- name: the lesser wins
  community.general.pam_limits: { dest: /srv/limits.conf, domain: joe, limit_type: soft, limit_item: nofile, value: 100, use_min: true }
- name: unlimited is greater
  community.general.pam_limits: { dest: /srv/limits.conf, domain: joe, limit_type: soft, limit_item: nofile, value: unlimited, use_max: true }
- name: unlimited stays
  community.general.pam_limits: { dest: /srv/limits.conf, domain: joe, limit_type: soft, limit_item: nofile, value: 5, use_max: true }
- name: another word for unlimited
  community.general.pam_limits: { dest: /srv/limits.conf, domain: joe, limit_type: soft, limit_item: nofile, value: infinity, use_max: true }
- name: a number is less
  community.general.pam_limits: { dest: /srv/limits.conf, domain: joe, limit_type: soft, limit_item: nofile, value: 7, use_min: true }
- name: only the comment differs
  community.general.pam_limits: { dest: /srv/limits.conf, domain: joe, limit_type: soft, limit_item: nofile, value: 7, comment: other }
- name: a new limit
  community.general.pam_limits: { dest: /srv/limits.conf, domain: '@staff', limit_type: '-', limit_item: nproc, value: -1, backup: true }
- name: twice in the file
  community.general.pam_limits: { dest: /srv/limits.conf, domain: ann, limit_type: hard, limit_item: nice, value: 0, use_min: true }
- name: a new limit with a comment
  community.general.pam_limits: { dest: /srv/limits.conf, domain: '*', limit_type: hard, limit_item: core, value: 0, comment: no dumps }
- name: a new file
  community.general.pam_limits: { dest: /srv/new.conf, domain: ann, limit_type: hard, limit_item: cpu, value: 5 }
- name: the files
  shell: stat -c %a /srv/limits.conf /srv/new.conf; cat /srv/limits.conf /srv/new.conf
- name: both bounds
  community.general.pam_limits: { dest: /srv/limits.conf, domain: joe, limit_type: soft, limit_item: nofile, value: 1, use_min: true, use_max: true }
- name: not a number
  community.general.pam_limits: { dest: /srv/limits.conf, domain: joe, limit_type: soft, limit_item: nofile, value: many }
- name: below zero
  community.general.pam_limits: { dest: /srv/limits.conf, domain: joe, limit_type: soft, limit_item: nofile, value: -5 }
- name: too nice
  community.general.pam_limits: { dest: /srv/limits.conf, domain: ann, limit_type: hard, limit_item: nice, value: 20 }
- name: a file with a bad value
  community.general.pam_limits: { dest: /srv/bad.conf, domain: ann, limit_type: hard, limit_item: cpu, value: 5 }
