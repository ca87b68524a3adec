# Asks rpm alone, which takes a fraction of the time that dnf does.
# Arguments: the root, 1 to list every package even if all the names are installed, then names to look for.
root=$1 lists_all=$2
shift 2
programs rpm dnf dnf5
section dnf
readlink "$(command -v dnf)" 2>/dev/null
query() { rpm --root "$root" --nodigest --nosignature -q "$@" 2>/dev/null; }
section provided
for name; do
  if query --quiet -- "$name" || query --quiet --whatprovides -- "$name"; then printf '%s\n' "$name"; else lists_all=1; fi
done
section packages
if [ "$lists_all" = 1 ] && command -v rpm >/dev/null; then
  rpm --root "$root" --nodigest --nosignature -qa --qf '%{NAME} %{EPOCHNUM} %{VERSION} %{RELEASE} %{ARCH}\n' || exit
fi
