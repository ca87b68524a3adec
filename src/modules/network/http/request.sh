# Makes one HTTP request with the best client that the host has. $1 is a Python to try, and $2 the program for it.
# The request is in REQUEST_* variables, in each client's own form, so that no command line shows it.
# stdout is the body. stderr is what the client said, and then a line with its name and exit status.
umask 077

with_curl() {
  printf '%s\n' "$REQUEST_CURL" >"$work/settings" || return
  curl -q --silent --show-error --dump-header "$work/head" --config "$work/settings"
  status=$?
  [ ! -f "$work/head" ] || cat "$work/head" >&2
  return "$status"
}

with_wget() {
  cat >"$work/body" || return
  printf '%s\n' "$REQUEST_URL" >"$work/url" || return
  printf '%s\n' "$REQUEST_WGET" >"$work/settings" || return
  set -- --no-verbose --server-response --output-document=- --input-file="$work/url"
  [ ! "$REQUEST_HAS_BODY" ] || set -- "$@" --body-file="$work/body"
  wget --config="$work/settings" "$@"
}

with_busybox() {
  [ "$REQUEST_BUSYBOX" ] || return 1
  set --
  while IFS= read -r word; do set -- "$@" "$word"; done <<WORDS
$REQUEST_BUSYBOX
WORDS
  if [ "$REQUEST_HAS_BODY" ]; then
    cat >"$work/body" || return
    set -- --post-file "$work/body" "$@"
  fi
  case $(wget --help 2>&1) in *"-T SEC"*) set -- -T "$REQUEST_TIMEOUT" "$@" ;; esac
  wget -q -S -O - "$@"
}

choose_other_client() {
  if command -v curl >/dev/null; then
    client=curl
  elif ! command -v wget >/dev/null; then
    client=none
  elif wget --version >/dev/null 2>&1; then
    client=wget
  else
    client=busybox
  fi
}

send() {
  client=python
  "$python" -I -S -c "$program"
  status=$?
  # These come before any request is made, from a Python that is missing, too old, or without its library.
  case $status in 1 | 2 | 126 | 127)
    choose_other_client
    if [ "$client" != none ]; then
      work=$(mktemp -d) || exit
      trap 'rm -rf "$work"' EXIT
      trap 'exit 1' HUP INT TERM
      "with_$client"
      status=$?
    fi
    ;;
  esac
  printf '\n%s %s\n' "$client" "$status" >&2
}

python=$1 program=$2
[ ! "$REQUEST_BODY_FILE" ] || exec <"$REQUEST_BODY_FILE"

if [ "$REQUEST_SAVE_TO" ]; then
  (set -C && : >"$REQUEST_SAVE_TO") || exit
  said=$(send 2>&1 >"$REQUEST_SAVE_TO")
  printf '%s\n' "$said" >&2
  verdict=$(printf '%s\n' "$said" | sed -n 's|^ *HTTP/[0-9.]* \([0-9]\).*|\1|p' | tail -n 1)
  [ "${verdict:-2}" = 2 ] && [ "${said##*[!0-9]}" = 0 ] && exit
  [ "${verdict:-2}" = 2 ] || cat "$REQUEST_SAVE_TO"
  rm -f "$REQUEST_SAVE_TO"
elif [ "$REQUEST_CUT_AT" ]; then
  send | head -c "$REQUEST_CUT_AT"
else
  send
fi
