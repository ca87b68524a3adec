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
}
# Its input is the names of the packages.
look_up_sources() {
  section apt-sources
  sources=$(apt-get indextargets --format '$(DESCRIPTION)|$(ORIGIN)|$(FILENAME)|' </dev/null) || return
  printf '%s\n' "$sources"
  # For each line that it prints, apt looks for every list under every compression. That is half of its time.
  case $sources in
    *.gz\|* | *.xz\|* | *.bz2\|* | *.lzma\|* | *.zst\|*) only_lz4= ;;
    *) only_lz4=yes ;;
  esac
  section apt-policy
  names=$(cat)
  # Without this file, as in most containers, each apt-cache first parses all the lists.
  if [ -f /var/cache/apt/pkgcache.bin ]; then together policy_of_odd policy_of_even; else policy_of p; fi
}
policy_of_odd() { policy_of 'p;n'; }
policy_of_even() { policy_of 'n;p'; }
policy_of() {
  printf '%s\n' "$names" | sed -n "$1" | xargs apt-cache \
    ${only_lz4:+-o Acquire::IndexTargets::deb::Packages::CompressionTypes=lz4} \
    ${only_lz4:+-o Acquire::IndexTargets::deb::Translations::CompressionTypes=lz4} policy
}
debian_sources() { dpkg-query -W -f '${binary:Package}\n' 2>/dev/null | look_up_sources 2>/dev/null; }

for manager; do
  case $manager in
    apt) command -v dpkg-query >/dev/null && together debian_packages debian_sources ;;
    rpm) command -v rpm >/dev/null && listing rpm rpm -qa --qf '%{NAME}\t%{VERSION}\t%{RELEASE}\t%{EPOCH}\t%{ARCH}\n' ;;
    apk) command -v apk >/dev/null && listing apk apk info -v ;;
  esac
done
programs pacman pkg pkg_info qlist
