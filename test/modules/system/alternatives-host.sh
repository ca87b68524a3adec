rm -rf /srv/*
touch /srv/one /srv/two /srv/two.1
