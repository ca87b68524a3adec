# The first process of a view. It leaves the real files behind, gives up its powers, and waits. When it ends, the kernel
# ends every other process in the view and removes its mounts.
set -eu
view=$1 token=$2 outside=$3 silence=$4
shift 4
[ $$ = 1 ]
# The host's /proc is still here, so these are the host's own answers.
read -r inside _ </proc/self/stat
read -r init </proc/1/comm

mount -n -t proc -o ro,nosuid,nodev,noexec proc "$view/proc"
! command -v ip >/dev/null || ip link set lo up
cd "$view"
mkdir dev/.old
pivot_root . dev/.old
cd /
umount -n -l /dev/.old
rmdir /dev/.old

umask 022
echo "$token" >/dev/.tsible/token
if [ -x /usr/bin/dpkg ] && [ -w /usr/sbin ]; then
  rm -f /usr/sbin/policy-rc.d
  printf '#!/bin/sh\n# No service starts in a rehearsal.\nexit 101\n' >/usr/sbin/policy-rc.d
  chmod 755 /usr/sbin/policy-rc.d
fi

# It takes the name of the host's first process, from which facts tell the service manager.
cat >"/dev/.tsible/$init" <<SCRIPT
#!/bin/sh
echo "$token ready $outside $inside"
while [ -n "\$(timeout --foreground $silence head -c 1)" ]; do :; done
SCRIPT
chmod 755 "/dev/.tsible/$init"
timeout --foreground 5 true
exec "$@" "/dev/.tsible/$init"
