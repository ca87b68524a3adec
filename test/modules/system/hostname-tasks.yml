- name: in check mode
  hostname: { name: web1.example.test }
  check_mode: true
- name: detected
  hostname: { name: web1.example.test }
- name: detected again
  hostname: { name: web1.example.test }
- name: the name
  shell: cat /etc/hostname; uname -n
