- { name: clone in check mode, git: &a { repo: /srv/up, dest: /srv/w/a }, check_mode: true, diff: true }
- { name: no clone, git: { <<: *a, clone: false, version: v2 } }
- { name: no dest, git: { repo: /srv/up, clone: false, update: false } }
- { name: dest is needed, git: { repo: /srv/up } }
- { name: clone, git: *a, diff: true }
- { name: again, git: *a, diff: true }
- { name: again in check mode, git: *a, check_mode: true }
- { name: upstream moves, shell: commit /srv/up file four }
- { name: no update, git: { <<: *a, update: false } }
- { name: update in check mode, git: *a, check_mode: true, diff: true }
- { name: update, git: *a, diff: true }
- { name: branch, git: { <<: *a, version: side } }
- { name: the head of that branch, git: *a }
- { name: annotated tag, git: { <<: *a, version: v2 } }
- { name: tag in check mode, git: { <<: *a, version: v2 }, check_mode: true }
- { name: short hash, git: { <<: *a, version: "{{ lookup('pipe', 'git -C /srv/up rev-parse --short light') }}" } }
- { name: hash in check mode, git: { <<: *a, version: &first "{{ lookup('pipe', 'git -C /srv/up rev-parse light') }}" }, check_mode: true }
- { name: no such version, git: { <<: *a, version: none } }
- { name: back to the head, git: *a }
- { name: an edit, shell: echo mine >/srv/w/a/file; echo mine >/srv/w/a/untracked }
- { name: refused, git: *a }
- { name: refused in check mode, git: *a, check_mode: true }
- { name: forced in check mode, git: { <<: *a, force: true }, check_mode: true }
- { name: forced, git: { <<: *a, force: true } }
- { name: another url, git: { <<: *a, repo: /srv/mirror.git } }
- { name: the first url in check mode, git: *a, check_mode: true }
- { name: refspec, git: { <<: *a, version: &hidden "{{ lookup('pipe', 'git -C /srv/up rev-parse refs/pull/1/head') }}", refspec: '+refs/pull/*:refs/heads/pull/*' } }
- { name: shallow, git: &b { repo: /srv/up, dest: /srv/w/b, depth: 1 } }
- { name: shallow branch, git: { <<: *b, version: side } }
- { name: shallow tag, git: { <<: *b, version: v2 } }
- { name: shallow clone of a tag, git: { repo: /srv/up, dest: /srv/w/c, depth: 1, version: light, remote: other, umask: '077' } }
- { name: shallow clone of a hash, git: { repo: /srv/up, dest: /srv/w/d/deep, depth: 1, version: *first } }
- { name: single branch, git: &e { repo: 'file:///srv/up', dest: /srv/w/e, version: side, single_branch: true, executable: /usr/bin/git } }
- { name: single branch again, git: *e }
- { name: bare, git: &f { repo: /srv/up, dest: /srv/w/f, bare: true, reference: /srv/mirror.git } }
- { name: shallow head, git: &g { repo: /srv/up, dest: /srv/w/g, depth: 2, version: main } }
- { name: upstream moves again, shell: commit /srv/up file five }
- { name: bare update, git: *f }
- { name: shallow update, git: *g }
- { name: submodules, git: &h { repo: /srv/super, dest: /srv/w/h } }
- { name: submodules again, git: *h }
- { name: submodule moves, shell: commit /srv/sub inner two }
- { name: submodule stays, git: *h }
- { name: submodule tracked, git: { <<: *h, track_submodules: true } }
- { name: no submodules, git: { repo: /srv/super, dest: /srv/w/i, recursive: false } }
- { name: submodules later, git: { repo: /srv/super, dest: /srv/w/i } }
- { name: separate, git: &j { repo: /srv/up, dest: /srv/w/j, separate_git_dir: /srv/w/j.git } }
- { name: separate again, git: *j }
- { name: archive, git: &k { repo: /srv/up, dest: /srv/w/k, archive: /srv/k.tar, archive_prefix: k/ } }
- { name: archive again, git: *k }
- { name: archive of no known kind, git: { <<: *k, archive: /srv/k.rar } }
- { name: unsigned, git: { repo: /srv/up, dest: /srv/w/l, verify_commit: true, gpg_allowlist: [ABC] } }
- { name: no such repository, git: { repo: /srv/none, dest: /srv/w/m } }
- { name: not empty, git: { repo: /srv/up, dest: /srv/w } }
- { name: clone of no such version, git: { repo: /srv/up, dest: /srv/w/n, version: none } }
- { name: bad umask, git: { <<: *a, umask: rwx } }
- name: checkouts
  shell: |
    tar -tf /srv/k.tar
    for one in a b c d/deep e f g h h/sub i/sub j; do
      cd /srv/w/$one
      echo "== $one $(stat -c %a .) $(git rev-parse --abbrev-ref HEAD) $(git rev-list --count HEAD)" $(ls) $(git log -1 --format=%s)
      echo $(git for-each-ref --format='%(refname:short)') $(git config --get-regexp '^(remote|branch)')
    done
