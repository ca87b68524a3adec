echo Etc/UTC >/etc/timezone
ln -sf /usr/share/zoneinfo/Etc/UTC /etc/localtime
