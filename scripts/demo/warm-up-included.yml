- set_fact: {path: "{{ home }}/{{ name }}"}
- file: {path: "{{ path }}", state: directory, mode: "0755"}
- lineinfile: {path: "{{ path }}/file", regexp: '^#?key ', line: key value, create: true}
- stat: {path: "{{ path }}/file"}
  register: found
- command: grep -c . {{ path }}/file
  changed_when: false
- file: {path: "{{ path }}/old", state: absent}
  when: found.stat.size | int > 0
- assert: {that: found.stat.exists, quiet: true}
