- { name: repository in check mode, yum_repository: &one { name: one, description: The first, baseurl: 'file:///srv/one' }, check_mode: true }
- { name: repository, yum_repository: *one }
- { name: same repository, yum_repository: *one }
- { name: another mode, yum_repository: { <<: *one, mode: '0600', owner: root, group: daemon } }
- name: every setting
  yum_repository:
    name: all
    file: one
    description: 100% of $releasever
    async: true
    bandwidth: 1M
    baseurl: ['file:///a', 'file:///b']
    cost: 5
    countme: true
    deltarpm_metadata_percentage: 1
    deltarpm_percentage: 2
    enabled: false
    enablegroups: true
    exclude: [a, 'b*']
    failovermethod: priority
    gpgcakey: file:///ca
    gpgcheck: true
    gpgkey: ['file:///k1', 'file:///k2']
    http_caching: none
    include: file:///more
    includepkgs: [c, d]
    ip_resolve: 4
    keepalive: false
    metadata_expire: 6h
    metadata_expire_filter: never
    metalink: file:///meta
    mirrorlist: file:///mirrors
    mirrorlist_expire: 3
    module_hotfixes: true
    password: hunter2
    priority: 10
    protect: false
    proxy: _none_
    proxy_password: hunter3
    proxy_username: me
    repo_gpgcheck: false
    retries: 4
    s3_enabled: false
    skip_if_unavailable: true
    ssl_check_cert_permissions: false
    sslcacert: /ca
    sslclientcert: /cert
    sslclientkey: /key
    sslverify: false
    throttle: 50%
    timeout: 9
    ui_repoid_vars: arch
    username: you
- { name: the file, shell: &files 'cd /etc/yum.repos.d; for f in *; do stat -c "%n %a %G" $f; cat $f; done' }
- { name: fewer settings, yum_repository: { name: all, file: one, description: x, metalink: 'file:///m', excludepkgs: 'a b', gpgkey: [], proxy: '' } }
- { name: the first again, yum_repository: *one }
- { name: the first changes, yum_repository: { <<: *one, enabled: true } }
- { name: the order, shell: *files }
- { name: by hand, shell: "printf '# Top\n[hand]\nName=Hand\n# Inner\nbaseurl=file:///a\n  file:///b\nenabled : 1\n\n# Next\n[other]\nname=Other\nbaseurl=file:///o\n' >/etc/yum.repos.d/hand.repo" }
- { name: the same as by hand, yum_repository: { name: hand, description: Hand, baseurl: ['file:///a', 'file:///b'], enabled: true } }
- { name: no address, yum_repository: { name: two, description: x } }
- { name: no description, yum_repository: { name: two, baseurl: x } }
- { name: no folder, yum_repository: { <<: *one, reposdir: /srv/none } }
- { name: removal, yum_repository: { name: all, file: one, state: absent } }
- { name: removal of the last, yum_repository: &gone { name: one, state: absent } }
- { name: removal again, yum_repository: *gone }
- { name: the files, shell: *files }

- { name: key in check mode, rpm_key: &key { key: /srv/keys/one.asc }, check_mode: true }
- { name: key, rpm_key: *key }
- { name: same key, rpm_key: *key }
- { name: by its id, rpm_key: { key: CFD258FB } }
- { name: by its long id, rpm_key: { key: '0x76bb4604cfd258fb' } }
- { name: the wrong fingerprint, rpm_key: { key: 'http://127.0.0.1:8000/two.asc', fingerprint: [AB CD] } }
- { name: by url, rpm_key: { key: 'http://127.0.0.1:8000/two.asc', fingerprint: 64b1 9825 459A E781 C9FA AA4D 6863 2C80 D3E9 C48A, validate_certs: false } }
- { name: only an id, rpm_key: { key: AAAAAAAA } }
- { name: no such file, rpm_key: { key: /srv/keys/none } }
- { name: not a key, rpm_key: { key: 'http://127.0.0.1:8000/junk' } }
- { name: missing url, rpm_key: { key: 'http://127.0.0.1:8000/none' } }
- { name: keys, shell: &keys 'rpm -q gpg-pubkey --qf "%{VERSION}\n" | sort' }
- { name: key removal in check mode, rpm_key: &nokey { key: D3E9C48A, state: absent }, check_mode: true }
- { name: key removal, rpm_key: *nokey }
- { name: key removal again, rpm_key: *nokey }
- { name: key removal by file, rpm_key: { <<: *key, state: absent } }
- { name: keys afterwards, shell: *keys }
