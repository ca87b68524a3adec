# Makes /srv/up, with branches, tags and a hidden ref, and /srv/super, which has /srv/sub as a submodule.
# The dates are fixed, so the hashes are the same everywhere.
export GIT_AUTHOR_DATE='2020-01-01T00:00:00Z' GIT_COMMITTER_DATE='2020-01-01T00:00:00Z'
rm -f /root/.gitconfig
git config --system user.name Tests
git config --system user.email tests@example.invalid
git config --system protocol.file.allow always

# Usage: commit REPOSITORY FILE TEXT
cat >/usr/local/bin/commit <<'END'
#!/bin/sh -e
cd "$1"
echo "$3" >"$2"
git add .
git commit -qm "$3"
END
chmod 755 /usr/local/bin/commit

for name in up sub super; do git init -q -b main /srv/$name; done
commit /srv/up file one
git -C /srv/up tag light
commit /srv/up file two
git -C /srv/up tag -a v2 -m v2
git -C /srv/up checkout -q -b side
commit /srv/up side side
git -C /srv/up checkout -q --detach main
commit /srv/up hidden hidden
git -C /srv/up update-ref refs/pull/1/head HEAD
git -C /srv/up checkout -q main
commit /srv/up file three
git clone -q --bare /srv/up /srv/mirror.git
git -C /srv/sub branch -m master
commit /srv/sub inner one
git -C /srv/super submodule -q add /srv/sub sub
commit /srv/super outer one
mkdir /srv/w
