# Puts the test keys in /srv/keys, and serves that folder on port 8000.
mkdir -p /srv/keys
cp "$ROOT"/test/modules/packages/keys/*.asc /srv/keys
for key in one two; do gpg --dearmor <"/srv/keys/$key.asc" >"/srv/keys/$key.gpg" 2>/dev/null; done
echo 'no key' >/srv/keys/junk
/usr/bin/python3 -m http.server -b 127.0.0.1 -d /srv/keys 8000 >/dev/null 2>&1 &
until curl -s --noproxy '*' -o /dev/null http://127.0.0.1:8000/; do sleep 0.05; done
rm -rf /etc/apt/trusted.gpg /etc/apt/trusted.gpg.d/* /etc/apt/keyrings /etc/apt/sources.list.d/*
