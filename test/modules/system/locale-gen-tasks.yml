- name: two
  community.general.locale_gen: { name: [de_DE, nl_NL] }
- name: one of them again
  community.general.locale_gen: { name: de_DE }
- name: after adding
  shell: cat /etc/locale.gen; locale -a | grep -e ^de_ -e ^nl_
- name: built in
  community.general.locale_gen: { name: C.UTF-8 }
- name: absent
  community.general.locale_gen: { name: nl_NL, state: absent }
- name: absent again
  community.general.locale_gen: { name: nl_NL, state: absent }
- name: unknown
  community.general.locale_gen: { name: [xx_XX.UTF-8, de_DE] }
- name: unknown and absent
  community.general.locale_gen: { name: xx_XX.UTF-8, state: absent }
- name: at the end
  shell: cat /etc/locale.gen; locale -a | grep -e ^de_ -e ^nl_
