# Describes every package from dpkg's database alone, which takes a fraction of the time that apt's lists do.
# Listing all of them takes no longer than finding one.
section architecture
dpkg --print-architecture || exit
section packages
dpkg-query -W -f '${Package} ${Architecture} ${Status} ${Version}\n' || exit
section automatic
awk '/^Package:/ { name = $2 } /^Auto-Installed: 1/ { print name }' /var/lib/apt/extended_states 2>/dev/null
if [ "$(command -v dpkg-query)" -ef /usr/bin/dpkg-query ] && [ -z "$DPKG_ADMINDIR$DPKG_ROOT" ]; then
  section usual-database
fi
