# Reads a package that is not installed, and writes nothing. The first argument is its path or URL, or its name in apt's
# cache after it. With a third argument, it prints that member. Without, it lists the members and prints the scripts.
source=$1 cached=$2 member=${3-}
eval "$(apt-config shell archives Dir::Cache::archives/d)"
[ ! -f "${archives-}$cached" ] || source=${archives-}$cached
case $source in
  /*) deb() { cat "$source"; } ;;
  *)
    held=$({ curl -fsSL --max-time 60 -- "$source" || wget -q -T 20 -t 1 -O - -- "$source"; } 2>/dev/null | base64)
    deb() { printf '%s\n' "$held" | base64 -d; }
    ;;
esac
export LC_ALL=C
if [ -n "$member" ]; then
  deb | dpkg-deb --fsys-tarfile - | tar -xOf - --no-wildcards --no-recursion -- "$member"
  exit
fi
deb | dpkg-deb --fsys-tarfile - | tar -tvf - --numeric-owner --full-time --utc --quoting-style=c || exit
printf '\036'
# A package need have neither script.
deb | dpkg-deb --ctrl-tarfile - | tar -xOf - ./preinst ./postinst 2>/dev/null
exit 0
