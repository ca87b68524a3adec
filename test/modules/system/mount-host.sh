cat >/etc/fstab <<'END'
# The table

/dev/sdb1	/old	ext4	noatime	0	2
/dev/sdb2 /short ext4 defaults
/dev/sdb3 /noted ext4 defaults 0 0
/swap1 none swap sw 0 0
/swap3 swap swap defaults 0 0
/dev/sdb4 /srv/etc ext4 defaults 0 0
END
