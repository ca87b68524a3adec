# A command that prints 240 MiB of short lines.
- hosts: fleet
  gather_facts: false
  tasks:
    - shell: yes key=old | head -c 251658240
