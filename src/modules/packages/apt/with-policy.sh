# Runs a command while policy-rc.d gives a fixed answer. Arguments: the answer, then the command.
# The host itself puts the old file back, so that a lost connection does not leave services unable to start.
policy=/usr/sbin/policy-rc.d
kept=$(mktemp -d "$policy.XXXXXX") || exit
if [ -e "$policy" ] || [ -L "$policy" ]; then mv "$policy" "$kept/policy" || { rmdir "$kept"; exit 1; }; fi
restore() {
  rm -f "$policy" || exit
  if [ -e "$kept/policy" ] || [ -L "$kept/policy" ]; then mv "$kept/policy" "$policy" || exit; fi
  rmdir "$kept"
}
trap restore EXIT
trap 'exit 143' HUP INT TERM PIPE
printf '#!/bin/sh\nexit %d\n' "$1" >"$policy" && chmod 755 "$policy" || exit
shift
"$@"
