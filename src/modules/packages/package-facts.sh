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
debian_sources() {
  section apt-sources
  sources=$(apt-get indextargets --format '$(DESCRIPTION)|$(ORIGIN)|$(FILENAME)|' 2>/dev/null) || return
  printf '%s\n' "$sources"
  # For each line that it prints, apt looks for every list under every compression. That is half of its time.
  case $sources in
    *.gz\|* | *.xz\|* | *.bz2\|* | *.lzma\|* | *.zst\|*) set -- ;;
    *) set -- -o Acquire::IndexTargets::deb::Packages::CompressionTypes=lz4 \
      -o Acquire::IndexTargets::deb::Translations::CompressionTypes=lz4 ;;
  esac
  section apt-policy
  dpkg-query -W -f '${binary:Package}\n' 2>/dev/null | xargs apt-cache "$@" policy 2>/dev/null
}

for manager; do
  case $manager in
    apt) command -v dpkg-query >/dev/null && together debian_packages debian_sources ;;
    rpm) command -v rpm >/dev/null && listing rpm rpm -qa --qf '%{NAME}\t%{VERSION}\t%{RELEASE}\t%{EPOCH}\t%{ARCH}\n' ;;
    apk) command -v apk >/dev/null && listing apk apk info -v ;;
  esac
done
programs pacman pkg pkg_info qlist
