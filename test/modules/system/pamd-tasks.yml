- name: nothing to update
  community.general.pamd: { path: /srv/pam.d, name: demo, type: auth, control: required, module_path: pam_env.so }
- name: no such rule
  community.general.pamd: { path: /srv/pam.d, name: demo, type: auth, control: required, module_path: pam_none.so, new_control: optional }
- name: in check mode
  community.general.pamd: { path: /srv/pam.d, name: demo, type: auth, control: required, module_path: pam_env.so, new_control: optional }
  check_mode: true
- name: new arguments
  community.general.pamd: { path: /srv/pam.d, name: demo, type: auth, control: '[success=1 default=ignore]', module_path: pam_unix.so, module_arguments: 'sha512 rounds=5000' }
- name: the same arguments
  community.general.pamd: { path: /srv/pam.d, name: demo, type: auth, control: '[success=1 default=ignore]', module_path: pam_unix.so, module_arguments: [sha512, rounds=5000] }
- name: after new arguments
  debug: { msg: "{{ lookup('file', '/srv/pam.d/demo', rstrip=false) }}" }
- name: before
  community.general.pamd: { path: /srv/pam.d, name: demo, type: auth, control: requisite, module_path: pam_deny.so, new_type: auth, new_control: required, new_module_path: pam_faillock.so, state: before, module_arguments: 'preauth silent' }
- name: before again
  community.general.pamd: { path: /srv/pam.d, name: demo, type: auth, control: requisite, module_path: pam_deny.so, new_type: auth, new_control: required, new_module_path: pam_faillock.so, state: before, module_arguments: 'preauth silent' }
- name: before with other arguments
  community.general.pamd: { path: /srv/pam.d, name: demo, type: auth, control: requisite, module_path: pam_deny.so, new_type: auth, new_control: required, new_module_path: pam_faillock.so, state: before, module_arguments: authfail }
- name: before the first
  community.general.pamd: { path: /srv/pam.d, name: demo, type: auth, control: required, module_path: pam_env.so, new_type: auth, new_control: required, new_module_path: pam_faillock.so, state: before }
- name: after
  community.general.pamd: { path: /srv/pam.d, name: demo, type: auth, control: requisite, module_path: pam_deny.so, new_type: auth, new_control: required, new_module_path: pam_faillock.so, state: after, module_arguments: authsucc }
- name: after again
  community.general.pamd: { path: /srv/pam.d, name: demo, type: auth, control: requisite, module_path: pam_deny.so, new_type: auth, new_control: required, new_module_path: pam_faillock.so, state: after, module_arguments: authsucc }
- name: after two
  community.general.pamd: { path: /srv/pam.d, name: demo, type: session, control: required, module_path: pam_limits.so, state: after, new_type: session, new_control: '[default=1]', new_module_path: pam_permit.so }
- name: after insertions
  debug: { msg: "{{ lookup('file', '/srv/pam.d/demo', rstrip=false) }}" }
- name: arguments present
  community.general.pamd: { path: /srv/pam.d, name: demo, type: password, control: requisite, module_path: pam_pwquality.so, state: args_present, module_arguments: [minlen=14, ucredit=-1, debug, enforce_for_root] }
- name: arguments present again
  community.general.pamd: { path: /srv/pam.d, name: demo, type: password, control: requisite, module_path: pam_pwquality.so, state: args_present, module_arguments: 'minlen=14 ucredit=-1' }
- name: after arguments present
  debug: { msg: "{{ lookup('file', '/srv/pam.d/demo', rstrip=false) }}" }
- name: an argument absent by its key
  community.general.pamd: { path: /srv/pam.d, name: demo, type: password, control: requisite, module_path: pam_pwquality.so, state: args_absent, module_arguments: minlen }
- name: arguments absent
  community.general.pamd: { path: /srv/pam.d, name: demo, type: password, control: requisite, module_path: pam_pwquality.so, state: args_absent, module_arguments: 'debug,ucredit=-1' }
- name: a bracketed argument present
  community.general.pamd: { path: /srv/pam.d, name: demo, type: password, control: requisite, module_path: pam_pwquality.so, state: args_present, module_arguments: '[a b=c]' }
- name: a bracketed argument absent
  community.general.pamd: { path: /srv/pam.d, name: demo, type: session, control: optional, module_path: pam_succeed_if.so, state: args_absent, module_arguments: '[user in a:b]' }
- name: a type without its dash
  community.general.pamd: { path: /srv/pam.d, name: demo, type: session, control: optional, module_path: pam_systemd.so, state: absent }
- name: a new rule in place
  community.general.pamd: { path: /srv/pam.d, name: demo, type: -session, control: optional, module_path: pam_systemd.so, new_type: session, new_control: '[success=ok default=bad]', new_module_path: pam_elogind.so, backup: true }
- name: no arguments
  community.general.pamd: { path: /srv/pam.d, name: demo, type: auth, control: '[success=1 default=ignore]', module_path: pam_unix.so, module_arguments: '' }
- name: after updates
  debug: { msg: "{{ lookup('file', '/srv/pam.d/demo', rstrip=false) }}" }
- name: an empty list of arguments
  community.general.pamd: { path: /srv/pam.d, name: demo, type: password, control: requisite, module_path: pam_pwquality.so, module_arguments: [] }
- name: absent
  community.general.pamd: { path: /srv/pam.d, name: demo, type: session, control: required, module_path: pam_limits.so, state: absent }
- name: absent again
  community.general.pamd: { path: /srv/pam.d, name: demo, type: session, control: required, module_path: pam_limits.so, state: absent }
- name: after removal
  debug: { msg: "{{ lookup('file', '/srv/pam.d/demo', rstrip=false) }}" }
- name: the mode
  shell: stat -c %a /srv/pam.d/demo
- name: a bad control
  community.general.pamd: { path: /srv/pam.d, name: demo, type: auth, control: required, module_path: pam_env.so, new_control: often }
- name: a bad value in a control
  community.general.pamd: { path: /srv/pam.d, name: demo, type: auth, control: required, module_path: pam_env.so, new_control: '[luck=ok]' }
- name: a bad action in a control
  community.general.pamd: { path: /srv/pam.d, name: demo, type: auth, control: required, module_path: pam_env.so, new_control: '[success=party]' }
- name: before with no rule
  community.general.pamd: { path: /srv/pam.d, name: demo, type: auth, control: required, module_path: pam_env.so, state: before }
- name: present with no arguments
  community.general.pamd: { path: /srv/pam.d, name: demo, type: auth, control: required, module_path: pam_env.so, state: args_present }
- name: no such service
  community.general.pamd: { path: /srv/pam.d, name: none, type: auth, control: required, module_path: pam_env.so }
- name: a file with a bad control
  community.general.pamd: { path: /srv/pam.d, name: strange, type: auth, control: required, module_path: pam_env.so, module_arguments: x }
