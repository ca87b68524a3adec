cat >/srv/limits.conf <<'END'
# Limits
#joe soft nofile 1

joe   soft  nofile  1024
ann hard nice 5
bob hard cpu 10
ann hard nice -10
incomplete line
# End of file
END
chmod 640 /srv/limits.conf
echo 'bob hard cpu lots' >/srv/bad.conf
