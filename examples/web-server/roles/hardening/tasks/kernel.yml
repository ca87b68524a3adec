- name: Use SYN cookies
  ansible.posix.sysctl:
    name: net.ipv4.tcp_syncookies
    value: "1"
    sysctl_file: /etc/sysctl.d/60-hardening.conf
    reload: "{{ sets_kernel_parameters | bool }}"

- name: Accept no redirects
  ansible.posix.sysctl:
    name: net.ipv4.conf.all.accept_redirects
    value: "0"
    sysctl_file: /etc/sysctl.d/60-hardening.conf
    reload: "{{ sets_kernel_parameters | bool }}"

- name: Send no redirects
  ansible.posix.sysctl:
    name: net.ipv4.conf.all.send_redirects
    value: "0"
    sysctl_file: /etc/sysctl.d/60-hardening.conf
    reload: "{{ sets_kernel_parameters | bool }}"

- name: Hide the kernel's addresses
  ansible.posix.sysctl:
    name: kernel.kptr_restrict
    value: "2"
    sysctl_file: /etc/sysctl.d/60-hardening.conf
    reload: "{{ sets_kernel_parameters | bool }}"

- name: Dump no setuid program
  ansible.posix.sysctl:
    name: fs.suid_dumpable
    value: "0"
    sysctl_file: /etc/sysctl.d/60-hardening.conf
    reload: "{{ sets_kernel_parameters | bool }}"

- name: Keep rare file systems from loading
  ansible.builtin.lineinfile:
    path: /etc/modprobe.d/hardening.conf
    line: install {{ item }} /bin/false
    create: true
    mode: "0644"
  loop: [cramfs, freevxfs, hfs, udf]

- name: Run nothing from shared memory after the next boot
  ansible.posix.mount:
    path: /dev/shm
    src: tmpfs
    fstype: tmpfs
    opts: defaults,nodev,nosuid,noexec
    state: present
