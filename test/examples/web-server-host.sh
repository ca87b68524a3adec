# Makes a scratch host fresh for examples/web-server, with everything that it downloads on the host itself.
mkdir -p /srv/source/repo /srv/source/site/public /srv/source/theme /srv/source/wheel/tool-1.0.dist-info
for name in $(apt-get -s --no-install-recommends install nginx logrotate | awk '$1 == "Inst" { print $2 }'); do
  cp /var/cache/apt/archives/"$name"_*.deb /srv/source/repo
  rm /var/cache/apt/archives/"$name"_*.deb
done
(cd /srv/source/repo && apt-ftparchive packages . >Packages)
rm -rf /etc/apt/sources.list.d/* /etc/apt/apt.conf.d/* /var/lib/apt/lists/* /var/lib/apt/periodic /usr/sbin/policy-rc.d
rm -f /usr/bin/systemctl /usr/bin/timedatectl /usr/bin/hostnamectl
echo 'deb [trusted=yes] http://127.0.0.1:8080/repo ./' >/etc/apt/sources.list
# Indexing manual pages is slow, and beside the point.
: >/var/lib/dpkg/triggers/File
sed -i '/^[^#]/d' /etc/locale.gen
echo "127.0.0.1 localhost $(hostname)" >/etc/hosts

cd /srv/source || exit
echo 'Welcome to the shop' >site/public/index.html
export GIT_AUTHOR_DATE=2020-01-01T00:00:00Z GIT_COMMITTER_DATE=2020-01-01T00:00:00Z
git -C site init -qb main
git -C site add .
git -C site -c user.name=Tests -c user.email=tests@example.invalid commit -qm 'First page'
echo 'body { margin: 0 }' >theme/site.css
tar --mtime=@1577836800 -czf theme.tar.gz theme
printf 'Metadata-Version: 2.1\nName: tool\nVersion: 1.0\n' >wheel/tool-1.0.dist-info/METADATA
printf 'Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n' >wheel/tool-1.0.dist-info/WHEEL
touch wheel/tool.py wheel/tool-1.0.dist-info/RECORD
(cd wheel && zip -qr ../tool-1.0-py3-none-any.whl .)
printf '[global]\nno-index = true\nfind-links = /srv/source\n' >/etc/pip.conf
export PIP_CONFIG_FILE=/etc/pip.conf
cat >/srv/source/variables.yml <<VARIABLES
site_repository: /srv/source/site
site_theme_url: http://127.0.0.1:8080/theme.tar.gz
site_theme_checksum: sha256:$(sha256sum theme.tar.gz | cut -d ' ' -f 1)
site_python_packages: [tool]
sets_kernel_parameters: false
VARIABLES
busybox httpd -p 127.0.0.1:8080 -h /srv/source
apt-get -qq update
cd - >/dev/null || exit
