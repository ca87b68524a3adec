- { name: source in check mode, deb822_repository: &plain { name: plain, uris: 'http://127.0.0.1/debian', suites: stable, components: [main, contrib] }, check_mode: true }
- { name: source, deb822_repository: *plain }
- { name: same source, deb822_repository: *plain }
- { name: another mode, deb822_repository: { <<: *plain, mode: '0600' } }
- name: every field
  deb822_repository:
    name: My Odd_Name 2.0 (é)
    types: [deb, deb-src]
    uris: ['http://127.0.0.1/a', 'http://127.0.0.1/b']
    suites: [one, two]
    components: main
    architectures: [amd64, i386]
    languages: [en, de]
    targets: [Packages]
    allow_downgrade_to_insecure: true
    allow_insecure: false
    allow_weak: true
    by_hash: true
    check_date: false
    check_valid_until: false
    date_max_future: 0
    enabled: false
    inrelease_path: other/InRelease
    pdiffs: true
    trusted: true
    install_python_debian: false
    signed_by: ABCDEF0123456789 0123456789ABCDEF
- { name: empty values, deb822_repository: { name: a_b-C.d, components: [], inrelease_path: '', suites: ./ } }
- { name: key by path, deb822_repository: { name: path, signed_by: /srv/keys/one.gpg } }
- { name: key by missing path, deb822_repository: { name: path, signed_by: /srv/keys/none.gpg } }
- { name: key inline, deb822_repository: { name: inline, signed_by: "-----BEGIN PGP PUBLIC KEY BLOCK-----\n\nabc\n  def \n-----END PGP PUBLIC KEY BLOCK-----\n" } }
- { name: key by url in check mode, deb822_repository: &url { name: url, signed_by: 'http://127.0.0.1:8000/one.asc', mode: '0640' }, check_mode: true }
- { name: key by url, deb822_repository: *url }
- { name: same key by url, deb822_repository: *url }
- { name: another key by url, deb822_repository: { <<: *url, signed_by: 'http://127.0.0.1:8000/two.asc' } }
- { name: binary key by url, deb822_repository: { name: url, signed_by: 'http://127.0.0.1:8000/one.gpg' } }
- { name: missing key, deb822_repository: { name: lost, signed_by: 'http://127.0.0.1:8000/none' } }
- { name: sources, shell: &sources 'cd /etc/apt; stat -c "%n %a" keyrings; for f in keyrings/* sources.list.d/*; do stat -c "%n %a" $f; sha1sum <$f; done' }
- { name: removal in check mode, deb822_repository: &gone { name: url, state: absent }, check_mode: true }
- { name: removal, deb822_repository: *gone }
- { name: removal again, deb822_repository: *gone }
- { name: removal without a key, deb822_repository: { name: plain, state: absent } }
- { name: sources afterwards, shell: *sources }

- { name: no answers, debconf: { name: ts-one } }
- { name: answer in check mode, debconf: &answer { name: ts-one, question: ts/text, vtype: string, value: 'a: b  c' }, check_mode: true, diff: true }
- { name: answer, debconf: *answer }
- { name: same answer, debconf: *answer, diff: true }
- { name: another answer, debconf: { <<: *answer, value: '5' }, diff: true }
- { name: the same number, debconf: { <<: *answer, value: '5' } }
- { name: empty answer, debconf: { <<: *answer, value: '' } }
- { name: same empty answer, debconf: { <<: *answer, value: '' } }
- { name: boolean, debconf: &boolean { pkg: ts-one, setting: ts/flag, vtype: boolean, answer: true, unseen: true } }
- { name: same boolean, debconf: { <<: *boolean, answer: 'True' } }
- { name: boolean as a word, debconf: { <<: *boolean, answer: 'yes' } }
- { name: several, debconf: &several { name: ts-one, question: ts/many, vtype: multiselect, value: [b, a c] } }
- { name: several in another order, debconf: { <<: *several, value: [a c, b] } }
- { name: several as text, debconf: { <<: *several, value: 'b, a c' } }
- { name: several as the same text, debconf: { <<: *several, value: 'b, a c' } }
- { name: several as a list again, debconf: *several }
- { name: password, debconf: &password { name: ts-one, question: ts/secret, vtype: password, value: hunter 2 }, diff: true }
- { name: same password, debconf: *password }
- { name: another password, debconf: { <<: *password, value: other } }
- { name: seen, debconf: { name: ts-one, question: ts/text, vtype: seen, value: 'false' } }
- { name: no value, debconf: { name: ts-one, question: ts/text } }
- { name: answers, debconf: { name: ts-one } }
- { name: database, shell: debconf-show ts-one | sort }

- { name: hold in check mode, dpkg_selections: &hold { name: dpkg, selection: hold }, check_mode: true }
- { name: hold, dpkg_selections: *hold, diff: true }
- { name: hold again, dpkg_selections: *hold }
- { name: held, command: dpkg --get-selections dpkg }
- { name: release, dpkg_selections: { name: dpkg, selection: install } }
- { name: unknown package, dpkg_selections: { name: ts-none, selection: hold } }
