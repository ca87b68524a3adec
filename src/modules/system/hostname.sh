# Describes how the host is named, and what its name and the wanted one resolve to. Argument: the wanted name.
programs hostnamectl
section paths
for path in /run/systemd/system /etc/debian_version /etc/alpine-release; do [ -e "$path" ] && echo "$path"; done
section running
uname -n || exit
names_of() {
  address=$(getent ahosts "$1" | { read -r first _; echo "$first"; })
  [ -z "$address" ] || getent hosts "$address"
}
section running-names
names_of "$(uname -n)" 2>/dev/null
section wanted-names
[ "$1" = "$(uname -n)" ] || names_of "$1" 2>/dev/null
