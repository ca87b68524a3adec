rm -rf /srv/*
for name in a b c c.distrib; do echo $name >/srv/$name; done
