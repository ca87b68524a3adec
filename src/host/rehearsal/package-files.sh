# Lists the files of the packages that a rehearsal installed, and then those of them that differ from the package's own.
# The arguments name the Debian packages. Without any, it takes the RPM packages that are newer than the view.
PATH=$PATH:/usr/sbin:/sbin
if [ $# -gt 0 ]; then
  list='dpkg-query -L' verify='dpkg --verify'
else
  list='rpm -ql' verify='rpm -V --nodeps --noscripts'
  since=$(stat -c %Y /dev/.tsible/token)
  set -- $(rpm -qa --queryformat '%{INSTALLTIME} %{NAME}\n' | awk -v since="$since" '$1 >= since { print $2 }')
fi
for name; do
  echo "package ${name%:*}"
  $list "$name"
done
printf '\036'
[ $# = 0 ] || $verify "$@"
