# Builds a copy-on-write view of every file system, in a mount namespace of its own, and then starts the view's first
# process. This shell stays outside the view, where the real files and the changes can be compared.
set -eu
host_namespace=$1 scratch=$2 bytes=$3 token=$4 first_process=$5
shift 5
export LC_ALL=C
view=$scratch/view

refuse() {
  echo "$*"
  exit 1
}

# Every mount below would be real without this.
[ "$(readlink /proc/self/ns/mnt)" != "$host_namespace" ] || refuse 'it has no mount namespaces'
! grep -q ' shared:[0-9]' /proc/self/mountinfo || refuse 'its mounts could not be made private'

if [ "$bytes" = auto ]; then
  bytes=$(($(sed -n 's/^MemAvailable: *\([0-9]*\) kB/\1/p' /proc/meminfo) * 1024 / 2))
  [ "$bytes" -le 4294967296 ] || bytes=4294967296
fi

# One line for the topmost mount at each path, parents first: the path, its options and its type.
mounts=$(sed -E 's/^([^ ]+ ){4}([^ ]+ [^ ]+) (.* )?- ([^ ]+) .*/\2 \4/; s/\\/\\0/g' /proc/self/mountinfo | tac | sort -s -u -k 1,1)

mount -n -t tmpfs -o "size=$bytes,nr_inodes=$((bytes / 4096 + 1024)),mode=0700" rehearsal "$scratch"
mkdir "$view" "$scratch/layers" "$scratch/dev"
echo "$token" >"$scratch/token"
: >"$scratch/nothing"
layers=0

# A socket or a pipe that is seen through an overlay does not lead to the real one.
overlay() {
  layers=$((layers + 1))
  layer=$scratch/layers/$layers
  mkdir "$layer" "$layer/upper" "$layer/work" &&
    chown "$(stat -c %u:%g "$1")" "$layer/upper" &&
    chmod "$(stat -c %a "$1")" "$layer/upper" || return
  options="$2,lowerdir=.,upperdir=$layer/upper,workdir=$layer/work"
  # With these two off, the upper layer holds whole files. A kernel that does not know them has them off.
  (cd "$1" && { mount -n -t overlay -o "$options,redirect_dir=off,metacopy=off" overlay "$view$1" 2>/dev/null ||
    mount -n -t overlay -o "$options" overlay "$view$1"; }) || return
  printf '%s\0%s\0' "$layer/upper" "$1" >>"$scratch/overlays"
}

read_only() {
  mount -n --bind "$1" "$view$1" || refuse "$1 cannot be shown in the view"
  mount -n -o remount,bind,ro,nodev "$view$1" || refuse "$1 cannot be made read-only"
}

copy_mount() {
  path=$1 kept=nodev
  for option in ro nosuid noexec; do
    case ,$2, in *,$option,*) kept=$kept,$option ;; esac
  done
  if [ "$path" = / ]; then
    overlay / "$kept" || refuse 'its root file system cannot be put under an overlay'
  elif [ -f "$path" ] && [ -f "$view$path" ]; then
    if rm -f "$view$path" 2>/dev/null; then cp -p "$path" "$view$path"; else read_only "$path"; fi
  elif [ -d "$path" ] && [ -d "$view$path" ] && ! overlay "$path" "$kept" 2>/dev/null; then
    read_only "$path"
    find "$view$path" -xdev \( -type s -o -type p \) \
      -exec sh -ec 'for live; do mount -n --bind "$0" "$live"; done' "$scratch/nothing" {} +
  fi
}

grep -qw overlay /proc/filesystems || modprobe overlay 2>/dev/null || refuse 'its kernel has no overlayfs'
case $mounts in '/ '*) ;; *) refuse 'its root is not a mount point' ;; esac

while read -r escaped options type; do
  case $escaped in /proc | /proc/* | /sys | /sys/* | /dev | /dev/*) continue ;; esac
  # These hold the kernel's objects and not files. Looking at an autofs would mount something on the host.
  case $type in
    autofs | binfmt_misc | bpf | cgroup | cgroup2 | configfs | debugfs | devpts | devtmpfs | efivarfs | fusectl) continue ;;
    hugetlbfs | mqueue | nfsd | nsfs | proc | pstore | rpc_pipefs | securityfs | selinuxfs | sysfs | tracefs) continue ;;
  esac
  path=$(printf '%b.' "$escaped")
  path=${path%.}
  # A mount that a later one hides may have a path that now leads through a link, and so out of the view.
  [ "$(readlink -f "$view$path" 2>/dev/null)" = "$view${path%/}" ] || continue
  copy_mount "$path" "$options"
done <<MOUNTS
$mounts
MOUNTS

read_only /sys

chmod 755 "$scratch/dev"
mount -n --bind "$scratch/dev" "$view/dev"
for device in null zero full random urandom tty; do
  cp -a "/dev/$device" "$view/dev/$device"
done
mkdir -m 755 "$view/dev/pts" "$view/dev/.tsible"
mkdir -m 1777 "$view/dev/shm"
[ ! -d /dev/shm ] || [ -L /dev/shm ] || overlay /dev/shm nodev,nosuid
mount -n -t devpts -o newinstance,ptmxmode=0666,mode=0620 devpts "$view/dev/pts"
ln -s pts/ptmx "$view/dev/ptmx"
ln -s /proc/self/fd "$view/dev/fd"
ln -s fd/0 "$view/dev/stdin"
ln -s fd/1 "$view/dev/stdout"
ln -s fd/2 "$view/dev/stderr"

unshare --mount --net --uts --ipc --pid --fork /bin/sh -c "$first_process" sh "$view" "$token" $$ "$@"
# Without this line a shell may hand its own process to the command above, and so leave its mount namespace.
exit
