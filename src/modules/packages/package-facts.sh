# Lists the installed packages of each manager that is named, if the host has it.
listing() {
  section "$1"
  shift
  { complaint=$("$@" 2>&1 >&3); } 3>&1 && return
  section "$manager failed"
  printf '%s\n' "$complaint"
}
debian_packages() {
  listing apt dpkg-query -W -f '${Status}\t${Package}\t${Version}\t${Architecture}\t${Section}\n'
  listing apt-native dpkg --print-architecture
  section apt-sources
  apt-get indextargets --format '$(DESCRIPTION)|$(ORIGIN)' 2>/dev/null
  section apt-policy
}
# Finding each package's source takes most of the time, so two programs share it.
# For each line that it prints, apt looks for its lists under every compression in turn. It keeps them as lz4, if any.
sources_of() {
  printf '%s\n' "$names" | sed -n "$1" | xargs apt-cache -o Acquire::CompressionTypes::Order::=lz4 policy 2>/dev/null
}
sources_of_all() { sources_of p; }
sources_of_odd() { sources_of 'p;n'; }
sources_of_even() { sources_of 'n;p'; }

for manager; do
  case $manager in
    apt)
      command -v dpkg-query >/dev/null || continue
      names=$(dpkg-query -W -f '${binary:Package}\n' 2>/dev/null)
      # Without this file, as in most containers, each apt-cache first parses all the lists.
      if [ -f /var/cache/apt/pkgcache.bin ]; then
        together debian_packages sources_of_odd sources_of_even
      else
        together debian_packages sources_of_all
      fi
      ;;
    rpm) command -v rpm >/dev/null && listing rpm rpm -qa --qf '%{NAME}\t%{VERSION}\t%{RELEASE}\t%{EPOCH}\t%{ARCH}\n' ;;
    apk) command -v apk >/dev/null && listing apk apk info -v ;;
  esac
done
programs pacman pkg pkg_info qlist
