# Run once by the build, after the example, so that the code cache holds what most plays use.
- hosts: web
  vars:
    home: "{{ inventory_dir }}"
    ports: {api: 80}
  tasks:
    - copy: {src: "{{ home }}/etc/", dest: tree/}
    - copy: {content: "{% for name, port in ports | dictsort %}{{ name }} {{ port + loop.index }}{% endfor %}", dest: "{{ item }}"}
      loop: [a, b]
    - replace: {path: a, regexp: '^(api) \d+', replace: '\1 0'}
    - lineinfile: {path: a, regexp: ^api, state: absent}
    - stat: {path: "{{ item }}"}
      loop: "{{ ['a', 'b'] | list }}"
    - command: "true"
      register: result
      when: missing | default(true) | bool
    - set_fact: {code: "{{ result.rc }}"}
    - debug: {var: code}
    - fetch: {src: b, dest: "{{ home }}/fetched", flat: true}
    - block:
        - package_facts:
        - apt: {name: dpkg}
          check_mode: true
          when: ansible_facts.os_family == 'Debian' and 'dpkg' in ansible_facts.packages
      ignore_errors: true
    - include_tasks: warm-up-included.yml
      loop: [c]
      loop_control: {loop_var: name}
