# Gives the sizes and UUID of some mounts. Arguments: a time limit or nothing, then each one's device and mount point.
seconds=$1 index=0 late=
shift
section system
uname -s
while [ $# -gt 0 ]; do
  section "sizes $index"
  # A point that is not there has no sizes, which is no fault.
  ${seconds:+timeout -s KILL "$seconds"} stat -f -c '%S %s %b %a %c %d' -- "$2" 2>/dev/null
  case $? in
    124 | 137) late="$late$2
" ;;
    126 | 127) echo 'the sizes of mounts need stat, and timeout for a time limit' >&2 && exit 1 ;;
  esac
  section "uuid $index"
  for link in /dev/disk/by-uuid/*; do
    # shellcheck disable=SC3013 # Every shell on a Linux host has -ef.
    [ "$link" -ef "$1" ] && echo "${link##*/}"
  done
  index=$((index + 1))
  shift 2
done
section late
printf %s "$late"
