# One loop over many large files.
- hosts: fleet
  gather_facts: false
  tasks:
    - lineinfile: {path: "{{ target }}/{{ item }}.conf", line: key=new}
      loop: "{{ range(64) | list }}"
