# Describes an account. Arguments: its name, the home that it should have, 1 to list every group, then groups to look up.
name=$1 home=$2 lists_groups=$3
shift 3
programs getent useradd usermod userdel chpasswd chage adduser deluser
section system
uname -s
section passwd
# For getent, 2 only says that there is no such entry.
found_or_missing() { [ $? = 2 ] || ! command -v getent >/dev/null || exit 1; }
entry=$(getent passwd "$name") || found_or_missing
printf '%s\n' "$entry"
if [ -n "$entry" ]; then
  section shadow
  getent shadow "$name" 2>/dev/null || awk -F: 'BEGIN { name = ARGV[1]; ARGV[1] = "" } $1 == name' "$name" /etc/shadow
  entry=${entry%:*}
  home=${home:-${entry##*:}}
else
  section namesake
  getent group "$name" || found_or_missing
  section defaults
  grep -s '^[A-Z]*=' /etc/default/useradd
fi
section paths
[ -e "$home" ] || [ -L "$home" ] && echo /home
[ -z "$home" ] || [ -d "${home%/*}/" ] && echo /parent
if [ "$lists_groups" = 1 ]; then
  section all-groups
  getent group || found_or_missing
fi
section groups
for group; do getent group "$group" || { found_or_missing; echo; }; done
