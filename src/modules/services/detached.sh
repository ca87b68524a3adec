# Runs an init script in a session of its own, with files for its output: a daemon that it leaves behind then neither
# holds the task open nor ends with the connection.
output=$(mktemp -d) || exit
trap 'rm -rf "$output"' EXIT
cd / || exit
if command -v setsid >/dev/null; then set -- setsid "$@"; fi
"$@" </dev/null >"$output/out" 2>"$output/err"
status=$?
cat "$output/out"
cat "$output/err" >&2
exit "$status"
