cd /lib/systemd/system
for unit in demo brief fleeting hidden veiled; do
  printf '[Service]\nExecStart=/bin/sleep 9999\nExecReload=/bin/sleep 9999\nTimeoutStartSec=infinity\n' >$unit.service
  printf '[Install]\nWantedBy=multi-user.target\n' >>$unit.service
done
echo Alias=other-name.service >>demo.service
printf '[Service]\nType=oneshot\nExecStart=/bin/false\n' >faulty.service
printf '[Service]\nType=simple\n' >broken.service
systemctl --no-reload enable --runtime brief fleeting
systemctl mask --runtime hidden veiled
mke2fs -q -t ext4 /root/disk.img 4M
