- name: Harden SSH
  ansible.builtin.import_tasks: ssh.yml

- name: Harden logins
  ansible.builtin.import_tasks: logins.yml

- name: Harden the kernel
  ansible.builtin.import_tasks: kernel.yml

- name: Harden files
  ansible.builtin.import_tasks: files.yml
