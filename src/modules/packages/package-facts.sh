# Lists the installed packages of each manager that is named, if the host has it.
listing() {
  section "$1"
  shift
  { complaint=$("$@" 2>&1 >&3); } 3>&1 && return
  section "$manager failed"
  printf '%s\n' "$complaint"
}
for manager; do
  case $manager in
    apt)
      command -v dpkg-query >/dev/null || continue
      listing apt dpkg-query -W -f '${Status}\t${Package}\t${Version}\t${Architecture}\t${Section}\n'
      listing apt-native dpkg --print-architecture
      section apt-sources
      apt-cache policy 2>/dev/null
      section apt-policy
      dpkg-query -W -f '${binary:Package}\n' | xargs apt-cache policy 2>/dev/null
      ;;
    rpm) command -v rpm >/dev/null && listing rpm rpm -qa --qf '%{NAME}\t%{VERSION}\t%{RELEASE}\t%{EPOCH}\t%{ARCH}\n' ;;
    apk) command -v apk >/dev/null && listing apk apk info -v ;;
  esac
done
programs pacman pkg pkg_info qlist
