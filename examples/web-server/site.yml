- name: Harden a Debian host and serve a site from it
  hosts: all
  become: true
  roles: [base, accounts, hardening, nginx, application]
