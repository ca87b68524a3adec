# Prints all that facts are made from. Arguments: the folder of local facts, a time limit, a Python or nothing, the wanted parts.
# In a section named "files", each line starts with its file's path.
fact_path=$1 seconds=$2 python=$3 parts=" $4 "
PATH=$PATH:/sbin:/usr/sbin:/usr/local/sbin
exec 2>/dev/null

wants() { case $parts in *" $1 "*) return 0 ;; esac; return 1; }
files() { section files; grep -s '' /dev/null "$@"; }
limited() { if command -v timeout >/dev/null; then timeout "$seconds" "$@"; else "$@"; fi; }

system() {
  programs apt-get dnf dnf5 yum microdnf zypper apk pacman emerge xbps-install pkg opkg brew \
    systemctl initctl openrc lsb_release
  section paths
  for path in /run/systemd/system /etc/init /etc/init.d /sys/kernel/security/apparmor /run/ostree-booted /.dockerenv \
    /run/.containerenv /proc/xen /proc/vz /proc/bc /dev/kvm /etc/arch-release; do
    if [ -e "$path" ]; then echo "$path"; fi
  done
  section uname
  node=$(uname -n)
  uname -s
  printf '%s\n' "$node"
  for flag in r m v; do uname "-$flag"; done
  files /etc/os-release /usr/lib/os-release /etc/lsb-release /etc/debian_version /etc/redhat-release /etc/centos-release \
    /etc/system-release /etc/alpine-release /etc/gentoo-release /etc/machine-id /etc/resolv.conf /etc/selinux/config \
    /etc/ssh/ssh_host_*_key.pub /proc/1/comm /proc/cmdline /proc/sys/crypto/fips_enabled /sys/fs/selinux/enforce \
    /sys/fs/selinux/policyvers
  section date
  date '+%s %N %z %Z'
  section dnf
  dnf=$(command -v dnf || command -v microdnf) && readlink "$dnf"
  section init
  [ ! -L /sbin/init ] || readlink /sbin/init
  section bits
  getconf LONG_BIT
  section account
  user=${LOGNAME:-${USER:-$(id -un)}}
  getent passwd "$user" || grep "^$user:" /etc/passwd
  section root
  ls -diL / /proc/1/root/.
  section macos
  sw_vers -productVersion
  if wants platform; then
    section names
    address=$(limited getent ahosts "$node" | { read -r first _; echo "$first"; })
    [ -z "$address" ] || limited getent hosts "$address"
  fi
}

versions() {
  if wants python; then
    section python
    [ -n "$python" ] || for python in /usr/bin/python3 /usr/libexec/platform-python python3; do
      command -v "$python" >/dev/null && break
    done
    "$python" -ISc 'import sys; print(sys.executable); print(sys.implementation.name); print(*sys.version_info)'
  fi
  if wants systemd && [ -d /run/systemd/system ]; then
    section systemd
    systemctl --version
  fi
  if wants lsb; then
    section lsb
    lsb_release -a
  fi
}

hardware() {
  if wants hardware || wants virtual; then
    dmi=/sys/devices/virtual/dmi/id
    files /proc/cpuinfo "$dmi"/bios_* "$dmi"/board_* "$dmi"/chassis_* "$dmi"/product_* "$dmi"/sys_vendor \
      /proc/1/cgroup /run/systemd/container /proc/xen/capabilities /proc/modules
  fi
  if wants virtual; then
    section container
    tr '\0' '\n' </proc/1/environ | grep '^container='
  fi
  wants hardware || return
  files /proc/meminfo /proc/uptime /proc/loadavg /proc/mounts /sys/block/*/size /sys/block/*/removable \
    /sys/block/*/device/model /sys/block/*/device/vendor /sys/block/*/queue/rotational /sys/block/*/queue/scheduler \
    /sys/block/*/queue/logical_block_size /sys/block/*/queue/discard_granularity /sys/block/*/*/start /sys/block/*/*/size
  section nproc
  nproc || getconf _NPROCESSORS_ONLN
  section uuids
  [ ! -d /dev/disk/by-uuid ] || ls -l /dev/disk/by-uuid
  section filesystems
  # A shell reads a byte at a time, and a host with containers has hundreds of mounts that are no disks.
  grep -E '^(/|[^ ]*:/)' /proc/mounts | {
    set --
    while read -r _ mount _; do
      case $mount in *\\*) mount=$(printf '%b' "$mount") ;; esac
      set -- "$@" "$mount"
    done
    [ $# -eq 0 ] || limited stat -f -c '%S %s %b %a %c %d %n' -- "$@"
  }
}

network() {
  wants network || return
  net=/sys/class/net
  files "$net"/*/address "$net"/*/mtu "$net"/*/operstate "$net"/*/type "$net"/*/flags "$net"/*/speed "$net"/*/uevent
  section addresses
  ip -o address
  # These only ask the routing table; nothing is sent.
  section route4
  ip -4 route get 8.8.8.8
  section route6
  ip -6 route get 2404:6800:400a:800::1012
}

together system versions hardware network
if wants local; then
  for file in "$fact_path"/*.fact; do
    [ -f "$file" ] || continue
    section "local ${file##*/}"
    if [ -x "$file" ]; then "$file" </dev/null || section "broken ${file##*/}"; else cat "$file"; fi
  done
fi
section end
