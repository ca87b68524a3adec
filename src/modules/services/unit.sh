# Describes a systemd unit. Arguments: its name, and the flag of its scope if it has one.
unit=$1
shift
programs systemctl
section show
systemctl "$@" show "$unit" 2>&1
status=$?
section show-status
echo "$status"
answer=$(systemctl "$@" is-enabled "$unit" 2>/dev/null)
status=$?
section real-name
# An alias is enabled if the unit that it stands for is.
if [ "$answer" = alias ] && real_name=$(systemctl "$@" show --value --property Id "$unit" 2>/dev/null); then
  echo "$real_name"
  answer=$(systemctl "$@" is-enabled "$real_name" 2>/dev/null)
  status=$?
fi
section enabled
printf '%s\n' "$answer"
section enabled-status
echo "$status"
section enabled-complaint
[ -n "$answer" ] || systemctl "$@" is-enabled "$unit" 2>&1
section script
name=${unit%.service}
[ $# = 0 ] && [ -f "/etc/init.d/$name" ] && echo script
section links
for link in /etc/rc?.d/S??"$name"; do [ -e "$link" ] && echo "$link"; done
section offline
# shellcheck disable=SC3013 # Every shell on a Linux host has -ef.
if [ "${SYSTEMD_OFFLINE-}" = 1 ] || { [ -e /proc/1/root/. ] && ! [ / -ef /proc/1/root/. ]; }; then echo offline; fi
