mkdir /srv/one '/srv/t wo'
mount -t tmpfs -o size=1m,nr_inodes=100 demo1 /srv/one
mount -t tmpfs -o size=2m,nr_inodes=100 demo2 '/srv/t wo'
cat >/etc/fstab <<'END'
# The table
demo1 /srv/one tmpfs size=1m 0 0
UUID=1234 /nowhere ext4 defaults 0 2 # a note
/swap none swap sw
END
echo '/dev/x /x xfs ro 1 2' >/srv/table
