hostname old
echo old >/etc/hostname
