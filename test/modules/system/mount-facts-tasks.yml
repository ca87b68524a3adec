- name: one device
  mount_facts: { devices: demo* }
- name: every mount of it
  mount_facts: { devices: demo*, include_aggregate_mounts: true }
- name: a type in the table
  mount_facts: { sources: static, fstypes: [ext*, swap], include_aggregate_mounts: false, timeout: 30, on_timeout: warn }
- name: another file
  mount_facts: { sources: [/srv/table, /srv/none] }
- name: dynamic
  mount_facts: { sources: [dynamic, /proc/mounts], devices: demo2, include_aggregate_mounts: true }
- name: a bad timeout
  mount_facts: { timeout: 0 }
- name: an empty source
  mount_facts: { sources: [''] }
