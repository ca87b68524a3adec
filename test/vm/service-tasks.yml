- name: start
  systemd: { name: demo, state: started, enabled: true }
- name: start again
  systemd: { name: demo, state: started, enabled: true }
- name: by its alias
  systemd: { name: other-name, state: started, enabled: true }
- name: through service
  service: { name: demo, state: restarted }
- name: a job that fails
  systemd: { name: faulty, state: started }
- name: enabled for this boot only
  systemd: { name: brief, enabled: true }
- name: disabled when enabled for this boot
  systemd: { name: fleeting, enabled: false }
- name: masked for this boot only
  systemd: { name: hidden, masked: true }
- name: unmasked when masked for this boot
  systemd: { name: veiled, masked: false }
- name: a unit that does not load
  systemd: { name: broken, state: stopped }
- name: starting a unit that does not load
  systemd: { name: broken, state: started }
- name: a unit that is missing
  systemd: { name: missing, state: stopped }
- name: facts
  service_facts:
- name: a slow reload begins
  systemd: { name: demo, state: reloaded, no_block: true }
- name: started while reloading
  systemd: { name: demo, state: started, no_block: true }
- name: stopped while reloading
  systemd: { name: demo, state: stopped }
- name: the units
  shell: for unit in demo brief fleeting hidden veiled; do echo $unit $(systemctl is-enabled $unit) $(systemctl is-active $unit); done
