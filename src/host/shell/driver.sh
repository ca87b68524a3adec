# shellcheck shell=sh disable=SC2016,SC3013,SC3017,SC3045
# tsible's sh driver: answers the requests of wire.ts with the host's own tools (GNU, BusyBox or BSD).
# It is sent over stdin and never installed. helper.py answers the same requests and takes the same locks.
# Each request runs in a subshell, so `exit` fails that request alone. What its tools complain of lands in a part named error.

part() { printf '%s %s\n' "$token" "$1"; }
send() { printf '%s %s\n%s' "$token" "$1" "$2"; }
fail() { part error; printf '\n%s\n' "$1"; exit 1; }
fail_about() { send subject "$1"; fail "$2"; }
has() { command -v "$1" >/dev/null; }

# Sets $line. The dot keeps final newlines from being dropped.
read_line() {
  IFS= read -r line || exit
  case $line in *\\*) line=$(printf '%b.' "$line") && line=${line%.} ;; esac
}

await_go_ahead() {
  [ "$manner" = ask ] || return 0
  part ask
  read -r permission || exit
  [ "$permission" = go ] || fail ECANCELED
  part error
}

# Sets $path, so that no tool can take it for an option.
absolute() {
  case $1 in /*) path=$1 ;; *) path=${start%/}/$1 ;; esac
}

# Fails with the reason why a path cannot be reached, if there is one.
must_reach() { [ -e "$1" ] || stat -L "$1" >/dev/null || exit; }

must_read() {
  must_reach "$1"
  [ ! -d "$1" ] || fail EISDIR
  [ -f "$1" ] || fail 'EINVAL Not a regular file'
  [ -r "$1" ] || fail EACCES
}

describe() { stat "$stat_option" "$stat_format" "$1" 2>&1; }

send_entry() {
  part entry
  describe "$1"
  if [ -L "$1" ]; then part link && readlink "$1"; fi
}

# Sets $hasher to a command that prints `SUM NAME` lines.
choose_hasher() {
  if has "$1sum"; then hasher=$1sum
  elif has "$1"; then hasher="$1 -r"
  else hasher="openssl dgst -$1 -r"
  fi
}

# Sets $sum to the SHA-1 of stdin.
sha1_of_input() {
  choose_hasher sha1
  sum=$($hasher) || exit
  sum=${sum%% *}
}

# Looking

greet() {
  part ids
  id -u && id -g && id -G && umask && id -un
  send home "${HOME:-$(account passwd "$(id -u)" | tail -n 1 | cut -d: -f6)}"
  send cwd "$start"
  part environment
  (restore_locale && { env -0 || awk 'BEGIN { for (name in ENVIRON) printf "%s=%s%c", name, ENVIRON[name], 0 }'; })
  if [ "$selinux" ]; then part selinux; fi
  send server $$
  send_start_up
}

# A text that changes when a file does that shaped this process.
# Relative paths are in our home, and in the folder where the login started.
send_start_up() {
  set --
  for name in $start_up_paths; do
    case $name in
      /*) set -- "$@" "$name" "$name"/* ;;
      *) set -- "$@" "${HOME-}/$name" "$start/$name" ;;
    esac
  done
  part start-up
  stat -L "$stat_option" "$version_format" "$@" 2>/dev/null
  return 0
}

# Sets $real to $1 with every link resolved, as far as it exists.
resolve() {
  real='' rest=$1/ links=0
  while [ "$rest" ]; do
    name=${rest%%/*} rest=${rest#*/}
    case $name in
      '' | .) ;;
      ..) real=${real%/*} ;;
      *)
        if [ "$links" -lt 40 ] && [ -L "$real/$name" ]; then
          links=$((links + 1))
          name=$(readlink "$real/$name" && echo .)
          rest=${name%?.}/$rest
          case $rest in /*) real='' ;; esac
        else
          real=$real/$name
        fi
        ;;
    esac
  done
  real=${real:-/}
}

inspect() {
  absolute "$1"
  resolve "$path"
  ancestor=${real%/*}
  while [ "$ancestor" ] && [ ! -d "$ancestor" ]; do ancestor=${ancestor%/*}; done
  ancestor=${ancestor:-/}
  send real "$real"
  send ancestor-path "$ancestor"
  if [ -w "$ancestor" ] && [ -x "$ancestor" ]; then part writable; fi
  part ancestor
  describe "$ancestor"
  if [ ! -e "$path" ] && [ ! -L "$path" ]; then
    part obstacle
    { stat "$path" >/dev/null; } 2>&1
    # Had it appeared this instant, absence was still the truth a moment ago.
    return 0
  fi
  record=$(describe "$path") || { send obstacle "${record:-EIO}" && return; }
  send entry "$record"
  if [ -L "$path" ]; then
    part link && readlink "$path"
    [ -e "$path" ] || return 0
    record=$(describe "$real")
    send target "$record"
  fi
  if [ -f "$path" ] && [ -r "$path" ]; then inspect_content "$2" "$3"; fi
  inspect_details "$4" 2>/dev/null
  return 0
}

inspect_content() {
  size=${record#*/*/*/}
  if [ "${size%%/*}" -le "$1" ] 2>/dev/null; then
    send_content
    return
  fi
  for algorithm in $2; do
    choose_hasher "$algorithm"
    part "$algorithm"
    $hasher <"$path"
  done
}

send_content() {
  part content
  cat "$path" 2>/dev/null || fail EIO
}

inspect_details() {
  case $1 in *access*)
    part access
    if [ -r "$path" ]; then printf r; fi
    if [ -w "$path" ]; then printf w; fi
    if [ -x "$path" ]; then printf x; fi
    ;;
  esac
  case $1 in *flags*) part flags && lsattr -vd "$real" ;; esac
  case $1 in *mime*) part mime && file -b --mime-type --mime-encoding "$real" ;; esac
}

read_file() {
  absolute "$1"
  must_read "$path"
  record=$(stat -L "$stat_option" "$stat_format" "$path")
  size=${record#*/*/*/}
  send size "${size%%/*}"
  send_content
}

list_tree() {
  absolute "$1"
  must_reach "$path/."
  { [ -r "$path" ] && cd "$path"; } || fail EACCES
  depth=${2:-100000}
  [ "$depth" -gt 0 ] || return 0
  exec 2>/dev/null
  part entries
  below -exec stat "$stat_option" "$stat_format/$stat_name//" {} +
  part links
  below -type l -exec "$0" -c 'for p; do printf "%s\0" "$p"; readlink "$p"; printf "\0"; done' sh {} +
  if [ "$3" ]; then list_sums; fi
  depth=$((depth - 1))
  part unreadable
  below -type d -exec "$0" -c 'for p; do [ -r "$p" ] && [ -x "$p" ] || printf "%s\0" "$p"; done' sh {} +
  return 0
}

below() { find . -mindepth 1 -maxdepth "$depth" "$@"; }

# The tools disagree on how to print odd names, so those files are hashed one at a time.
list_sums() {
  choose_hasher sha1
  odd='*[!] -[^-~]*'
  part sum-lines
  # shellcheck disable=SC2086
  below -type f ! -path "$odd" -exec $hasher {} +
  part sums
  below -type f -path "$odd" -exec "$0" -c 'for p; do printf "%s\0" "$p"; $0 <"$p"; printf "\0"; done' "$hasher" {} +
}

account() {
  part account
  if has getent; then
    getent "$1" "$2"
    return 0
  fi
  while IFS=: read -r name _ number rest; do
    if [ "$name" = "$2" ] || [ "$number" = "$2" ]; then
      printf '%s::%s:%s\n' "$name" "$number" "$rest"
      break
    fi
  done <"/etc/$1"
}

# Bodies

# Prints the chunks of a stream. dd is the one tool that never reads past what it was asked for.
unchunk() {
  while read -r length && [ "$length" -gt 0 ]; do
    if [ "$full_blocks" ]; then dd bs="$length" count=1 iflag=fullblock; else dd ibs=1 obs=65536 count="$length"; fi
  done 2>/dev/null
}

# Saves the body as $1. A stream is read to its end even when the disk is full.
save_body() {
  kind=$body_kind body_kind=none
  case $kind in
    none) true >"$1" ;;
    # The shell's own complaint does not say why a write failed, and that of cat does.
    text) printf %b "$body" 2>/dev/null >"$1" || printf %b "$body" | cat >"$1" ;;
    copy) cat "$body" >"$1" ;;
    stream) unchunk | { cat >"$1" || { cat >/dev/null && false; }; } ;;
  esac
}

# Runs as every request ends.
clean_up() {
  trap '' HUP INT TERM PIPE
  cd /
  unlock
  if [ "$stage$scratch$backup_stage" ]; then
    rm -rf ${stage:+"$stage"} ${scratch:+"$scratch"} ${backup_stage:+"$backup_stage"}
  fi
  if [ "$body_kind" = stream ]; then unchunk >/dev/null; fi
}

# Commands

make_scratch() {
  for place in "${TMPDIR:-/tmp}" /dev/shm /var/tmp "$HOME"; do
    scratch=$(mktemp -d "$place/.tsible-XXXXXX" 2>/dev/null) && return
  done
  fail 'EROFS No temporary directory can be made on the host'
}

restore_locale() {
  if [ "$had_locale" ]; then LC_ALL=$user_locale; else unset LC_ALL; fi
}

run() {
  make_scratch
  save_body "$scratch/input" || exit
  absolute "${1:-.}"
  shift
  (must_reach "$path/.") || { send subject cwd && exit 1; }
  await_go_ahead
  if is_watched; then open_output || exit; fi
  execute "$path" "$scratch/input" "$@"
  send_result || exit
  send_start_up
}

# execute DIRECTORY INPUT COUNT VARIABLE... ARGUMENT...: sets $status, and leaves the output in $scratch.
execute() {
  directory=$1 input=$2
  shift 2
  mkfifo "$scratch/out" "$scratch/err" "$scratch/timer" || exit
  {
    # These two outlive the connection, or the command would die of a broken pipe.
    (trap '' HUP PIPE && read -r first && announce "$first" && spool stdout) <"$scratch/out" &
    out=$!
    (trap '' HUP && spool stderr) <"$scratch/err" &
    err=$!
    if is_watched; then
      follow_output &
      follower=$!
    fi
    (launch "$@") <"$input" >"$scratch/out" 2>"$scratch/err" 5<&- 6<&-
    status=$?
    # A daemon may keep the pipes for ever, so they get one second after the command itself has ended.
    # The sleep is our own child, so that it is not left behind to keep the account in use.
    sleep 1 >"$scratch/timer" &
    sleeper=$!
    (read -r _ || kill "$out" "$err") <"$scratch/timer" >/dev/null &
    timer=$!
    wait "$out"
    out=$?
    wait "$err"
    err=$?
    # Any gentler signal could reach them so early that they would run our traps.
    kill -KILL "$timer" "$sleeper"
    wait "$timer" "$sleeper"
    if is_watched; then stop_following; fi
  } 2>/dev/null
  part error
  [ -e "$scratch/started" ] || exit
  if [ "$out" = 1 ] || [ "$err" = 1 ]; then fail 'ENOSPC No space left on the host for the output of'; fi
}

# The first line that `launch` prints is the command's process id, or why it could not start.
announce() {
  case $1 in E*) fail_about program "$1" ;; esac
  send pid "$1"
  part started
  true >"$scratch/started"
}

is_watched() { [ "$operation" = watch ]; }

# The descriptors remember how much of each file has been sent.
open_output() {
  true >"$scratch/stdout" && true >"$scratch/stderr" && exec 5<"$scratch/stdout" 6<"$scratch/stderr"
}

send_new_output() {
  if [ -s "$scratch/stdout" ]; then part stdout && cat <&5 || return; fi
  if [ -s "$scratch/stderr" ]; then part stderr && cat <&6; fi
}

# Reads the files, and not the pipes, so that a stalled connection does not stall the command.
# It goes on until the command's input file is removed. USR1 only cuts its sleep short.
follow_output() {
  trap : USR1
  true >"$scratch/following"
  while [ -e "$input" ] && kill -0 $$; do
    sleep 0.2 &
    if ! wait $!; then
      kill -KILL $!
      wait $!
      return
    fi
    if [ -e "$scratch/started" ]; then (send_new_output) || return; fi
  done
}

stop_following() {
  rm -f "$input"
  if [ -e "$scratch/following" ]; then kill -USR1 "$follower"; fi
  wait "$follower"
}

# Stops a little past the limit on captured output, which the controller then reports.
spool() {
  ulimit -c 0
  ulimit -f 524300
  exec cat >"$scratch/$1"
}

launch() {
  cd "$directory" || { echo EACCES && exit; }
  OLDPWD=$start
  restore_locale
  count=$1
  shift
  variables=''
  # The variables are exported together and last, because one of them may bear the name of one of ours.
  index=0
  while [ "$index" -lt "$count" ]; do
    index=$((index + 1))
    eval "name=\${$index}"
    case ${name%%=*} in *[!A-Za-z0-9_]* | [0-9]*) echo 'ENOTSUP sh cannot set this environment variable name' && exit ;; esac
    case $name in PATH=*) search=${name#*=} ;; esac
    variables="$variables \"\${$index}\""
  done
  eval "name=\${$((count + 1))}"
  find_program "$name" "${search-$PATH}"
  eval "${variables:+export $variables;} shift $count; exec $setsid \"\$0\" -c 'echo \$\$; exec \"\$@\"' sh \"\$@\""
}

find_program() {
  problem=ENOENT
  case $1 in */*) rest=: ;; *) rest=$2: ;; esac
  while [ "$rest" ]; do
    name=${rest%%:*} rest=${rest#*:}
    name=${name:+$name/}$1
    if [ -f "$name" ] && [ -x "$name" ]; then return; fi
    if [ -e "$name" ]; then problem=EACCES; fi
  done
  echo "$problem"
  exit
}

send_result() {
  send status "$status"
  if is_watched; then
    send_new_output
    return
  fi
  for name in stdout stderr; do
    if [ -s "$scratch/$name" ]; then part "$name" && cat "$scratch/$name" || return; fi
  done
}

send_signals() {
  pid=$1
  shift
  for name; do
    # A server leads no process group, and neither does a command on a host without setsid.
    kill "-$name" "-$pid" || { pkill "-$name" -P "$pid"; kill "-$name" "$pid"; }
  done
}

# Changes

# Enters a private directory in which the new version of $path is prepared as $staged, out of everyone's sight.
# Working from inside it, nobody who can write to the parent can swap it for another.
enter_stage() {
  stage=$(mktemp -d "$1/.tsible-XXXXXX") || return
  { cd -P "$stage" && [ ! -L "$stage" ] && [ . -ef "$stage" ]; } || fail 'EBUSY Its temporary directory was tampered with'
  staged=./${path##*/}
}

must_not_be_directory() {
  if [ -d "$path" ] && [ ! -L "$path" ]; then fail EISDIR; fi
}

# Naming only the directory keeps mv from following a link that stands at $path.
move_into_place() { mv -f "$staged" "$parent/"; }

# A writer leaves a mark beside the file, and has the lock if it then sees nobody else's.
# Any reader can hold a flock, but only a writer can leave a mark. One who writes in place may be unable to, so
# where there can be such a writer the directory is flocked as well.
lock() {
  tries=0 flock_tries=0 orphans=''
  while :; do
    await_go_ahead
    rival=''
    mark=$(mktemp "$parent/.tsible-lock-$$-XXXXXX" 2>/dev/null)
    if take_flock 2>/dev/null && ! find_rival 2>/dev/null; then return; fi
    # The last letter of the mark is the only random number at hand.
    random=$(printf %d "'${mark#"${mark%?}"}")
    unlock
    if [ "$rival" ]; then wait_for_rival; fi
    tries=$((tries + 1))
    [ "$tries" -lt 300 ] || fail 'EBUSY Another process keeps its directory locked'
    pause $(((random + $$) % 32 * (tries < 30 ? tries : 30) + 1))
  done
}

# pause MILLISECONDS, below a thousand.
pause() { sleep "$(printf 0.%03d "$1")" 2>/dev/null || { sleep 1 && waited=$((waited + 1000)); }; }

owner_of() { stat "$stat_option" %u "$1"; }

# Only a busy lock fails without a word. A place that cannot be locked can still be written.
take_flock() {
  [ "$flock" ] && [ -r "$parent/" ] || return 0
  if [ "$mark" ]; then
    [ "$flock_tries" -lt 12 ] || return 0
    [ "$unsafe" ] || is_shared || return 0
  fi
  exec 9<"$parent/"
  complaint=$(flock -n 9 2>&1) || [ "$complaint" ] || { flock_tries=$((flock_tries + 1)) && false; }
}

# Whether someone may write the file who may not write its directory.
is_shared() {
  [ "$version" ] || return 1
  owner=${version#*/} && owner=${owner%%/*}
  [ $((0x${version%%/*} & 022)) != 0 ] || { [ "$owner" != 0 ] && [ "$owner" != "$(owner_of "$parent/")" ]; }
}

# Sets $rival. In a directory such as /tmp anyone can leave a mark, but few can replace the file.
find_rival() {
  for rival in "$parent"/.tsible-lock-*; do
    [ -e "$rival" ] || continue
    case $orphans/${mark##*/}/ in *"/${rival##*/}/"*) continue ;; esac
    [ -k "$parent/" ] && [ -e "$path" ] || return 0
    case $(owner_of "$rival") in 0 | "$(owner_of "$path")" | "$(owner_of "$parent/")") return 0 ;; esac
  done
  return 1
}

# An owner that seems dead may live in another container, so it too gets some time.
wait_for_rival() {
  pid=${rival##*/.tsible-lock-} waited=0
  while [ -e "$rival" ]; do
    if [ "$waited" -ge 3000 ] && ! is_alive "${pid%%-*}"; then
      rm -f "$rival" 2>/dev/null
      orphans=$orphans/${rival##*/}/
      return
    fi
    if [ "$waited" -ge 60000 ]; then
      rm -f "$rival" 2>/dev/null || fail 'EBUSY Another process keeps its directory locked'
    fi
    pause 50
    waited=$((waited + 50))
  done
}

unlock() {
  exec 9<&-
  if [ "$mark" ]; then rm -f "$mark"; fi
  mark=''
}

is_alive() {
  complaint=$(kill -0 "$1" 2>&1) || case $complaint in *'No such process'*) false ;; esac
}

# Flags are set apart, because an immutable file cannot be renamed.
set_attributes() {
  if [ "$uid$gid" ]; then chown -h "$uid${gid:+:$gid}" "$1" || exit; fi
  if [ "$mode" ] && [ ! -L "$1" ]; then chmod "$mode" "$1" || exit; fi
  if [ "$label" ]; then must_have chcon && chcon -h "$label" "$1" || exit; fi
  if [ "$atime" = "$mtime" ]; then
    set_time -am "$atime" "$1"
  else
    set_time -a "$atime" "$1"
    set_time -m "$mtime" "$1"
  fi
}

set_time() {
  case $2:$tools in
    :*) ;;
    now:*) touch -ch "$1" "$3" ;;
    *:gnu) touch -ch "$1" -d "@$2" "$3" ;;
    *:busybox) touch -ch "$1" -d "@${2%.*}" "$3" ;;
    *) touch -ch "$1" -d "$(date -u -r "${2%.*}" +%Y-%m-%dT%H:%M:%S).${2#*.}Z" "$3" ;;
  esac || exit
}

must_have() { has "$1" || fail "ENOTSUP The host has no $1"; }

# Some versions of chattr complain and still exit with 0.
set_flags() {
  [ "$flags" ] || return 0
  must_have chattr
  if ! complaint=$(chattr "$flags" "$path" 2>&1) || [ "$complaint" ]; then fail "$complaint"; fi
}

copy_metadata() {
  if [ "$tools" = gnu ] && [ -r "$1" ]; then
    cp --attributes-only "--preserve=mode,ownership,xattr${selinux:+,context}" "$1" "$2" || exit
    return
  fi
  record=$(stat -L "$stat_option" "$stat_format" "$1") || exit
  rest=${record#*/}
  group=${rest#*/}
  chown "${rest%%/*}:${group%%/*}" "$2" 2>/dev/null || chgrp "${group%%/*}" "$2" 2>/dev/null
  chmod "$(printf %o $((0x${record%%/*} & 4095)))" "$2" || exit
}

write() {
  expected=$1 backup=$2 unsafe=$3 in_place=''
  shift 3
  must_not_be_directory
  if [ "$body_kind" = copy ]; then (must_read "$body") || { send subject source && exit 1; }; fi
  if [ "$unsafe" ] && [ -f "$path" ] && [ ! -w "$parent/" ]; then in_place=yes; fi
  if [ "$in_place" ]; then enter_stage "${TMPDIR:-/tmp}"; else enter_stage "$parent"; fi || exit
  save_body "$staged" || exit
  # Opened now, while its mode still lets us.
  exec 7<"$staged"
  exec 8<"$staged"
  version=$(metadata_version)
  inherit_metadata
  if [ "$body_checksum" != - ]; then
    sha1_of_input <&7
    [ "$sum" = "$body_checksum" ] || { part damaged && exit 1; }
  fi
  sync_staged
  set_attributes "$staged"
  if [ $# -gt 0 ]; then validate "$@" 7<&- 8<&-; fi
  create || replace
  set_flags
}

# A link cannot replace anything, so a new file needs no lock.
create() {
  if [ "${expected:-absent}" != absent ] || [ -e "$path" ] || [ -L "$path" ]; then return 1; fi
  await_go_ahead
  ln "$staged" "$parent/" 2>/dev/null || return
  rm -f "$staged" || exit
}

replace() {
  lock
  if [ "$expected" ]; then
    sum=absent
    if [ -e "$path" ]; then must_read "$path" && sha1_of_input <"$path"; fi
    [ "$sum" = "$expected" ] || fail ESTALE
  fi
  if [ "$backup" ] && [ -f "$path" ]; then back_up; fi
  [ "$(metadata_version)" = "$version" ] || stage_again
  [ ! "$mark" ] || [ -e "$mark" ] || fail ESTALE
  if [ "$in_place" ]; then overwrite; elif ! complaint=$(move_into_place 2>&1); then overwrite_if_allowed; fi
}

metadata_version() {
  if [ -e "$path" ]; then stat "$stat_option" "$version_format" "$path" 2>/dev/null; fi
}

inherit_metadata() {
  if [ -f "$path" ] && [ ! -L "$path" ]; then
    copy_metadata "$path" "$staged"
  elif [ ! "$mode" ]; then
    # The umask decides, as in Ansible, even under a default ACL.
    chmod "a-rwx,+rw" "$staged" 2>/dev/null
  fi
}

# A fresh copy, since no tool that every host has can take an extended attribute off again.
stage_again() {
  rm -f "$staged" && cat <&8 >"$staged" || exit
  exec 8<"$staged"
  inherit_metadata
  sync_staged
  set_attributes "$staged"
}

sync_staged() {
  if [ "$tools" != bsd ] && [ -r "$staged" ]; then sync "$staged" || exit; fi
}

validate() {
  count=$1 index=0
  for word; do
    shift
    finished=''
    while [ "$index" -gt "$count" ] && [ "${word#*%s}" != "$word" ]; do
      finished=$finished${word%%\%s*}$stage/${staged#./}
      word=${word#*%s}
    done
    set -- "$@" "$finished$word"
    index=$((index + 1))
  done
  make_scratch
  execute "$start" /dev/null "$@"
  part finished
  part error
  [ "$status" = 0 ] || { send_result; part invalid; exit 1; }
}

back_up() {
  case $backup in /*) ;; *) backup=$start/$backup ;; esac
  if [ -e "$backup" ] || [ -L "$backup" ]; then fail_about backup EEXIST; fi
  if ! backup_stage=$(mktemp -d "${backup%/*}/.tsible-XXXXXX") || ! (make_backup); then
    send subject backup
    exit 1
  fi
}

make_backup() {
  cd -P "$backup_stage" && cat "$path" >copy && copy_metadata "$path" ./copy && touch -r "$path" copy &&
    mv -f copy "$backup"
}

overwrite_if_allowed() {
  case $unsafe:$complaint in
    unsafe:*[Bb]usy | unsafe:*'not permitted' | unsafe:*denied | unsafe:*'Read-only file system') overwrite ;;
    *) fail "$complaint" ;;
  esac
}

overwrite() {
  [ ! -L "$path" ] || fail ELOOP
  trap '' HUP INT TERM
  cat <&8 >"$path" || exit
  set_attributes "$path"
}

make_directory() {
  [ -d "$path" ] || mkdir ${mode:+-m "$mode"} "$path" || [ -d "$path" ] || exit
  change_attributes
}

# Flags that are being removed may forbid the other changes, and so may flags that are being added.
change_attributes() {
  [ -L "$path" ] || must_reach "$path"
  case $flags in
    -*) set_flags && set_attributes "$path" ;;
    *) set_attributes "$path" && set_flags ;;
  esac
}

# What someone else removes meanwhile is no error, though some kinds of rm complain of it, and BusyBox's fails silently.
remove() {
  if [ "$1" = empty ] && [ -d "$path" ] && [ ! -L "$path" ]; then
    rmdir "$path" || [ ! -e "$path" ]
  elif [ -e "$path" ] || [ -L "$path" ]; then
    tries=0
    until complaint=$(rm -rf "$path" 2>&1); do
      tries=$((tries + 1))
      case $complaint in '' | *'No such file or directory'*) [ "$tries" -lt 100 ] ;; *) false ;; esac || fail "$complaint"
    done
  else
    complaint=$(stat "$path" 2>&1) ||
      case $complaint in *'No such file or directory' | *'Not a directory') ;; *) fail "$complaint" ;; esac
  fi
}

symlink() {
  must_not_be_directory
  enter_stage "$parent" && ln -s -- "$1" "$staged" && move_into_place
}

hardlink() {
  must_not_be_directory
  case $1 in /*) source=$1 ;; *) source=$start/$1 ;; esac
  [ -L "$source" ] || (must_reach "$source") || { send subject source && exit 1; }
  if [ ! -L "$path" ] && [ ! -L "$source" ] && [ "$source" -ef "$path" ]; then return; fi
  enter_stage "$parent" && ln "$source" "$staged" && move_into_place
}

change() {
  [ "$2" = first ] || [ "$last_change" = 0 ] || fail ECANCELED
  absolute "$3"
  action=$1 parent=${path%/*} mode=$4 uid=$5 gid=$6 atime=$7 mtime=$8 flags=$9 label=${10}
  shift 10
  # A write asks later, when only the rename is left.
  [ "$action" = write ] || await_go_ahead
  "$action" "$@" || exit
  # Answering may wait for the network, which a lock must never do.
  unlock
  [ "$action" = remove ] || send_entry "$path"
}

# Serving

probe() {
  had_locale=${LC_ALL+yes} user_locale=${LC_ALL-}
  export LC_ALL=C
  unset CDPATH
  { cd -P . && [ -r "$PWD" ] && [ -x "$PWD" ]; } || cd -P "$HOME" || cd /tmp || cd /
  start=$PWD selinux='' flock='' full_blocks='' stage='' scratch='' backup_stage='' mark='' waited=0
  if [ -e /sys/fs/selinux/enforce ]; then selinux=%C; fi
  if has flock; then flock=yes; fi
  if dd iflag=fullblock count=0 </dev/null >/dev/null; then full_blocks=yes; fi
  setsid=$(command -v setsid)
  case $setsid in *[!A-Za-z0-9/._-]*) setsid='' ;; esac
  stat_option=-c stat_name=%n stat_format="%f/%u/%g/%s/%X %x/%Y %y/%Z %z/%i/%d/%h/%b/%o/%t/%T/%U/%G/${selinux:--}"
  version_format='%f/%u/%g/%i/%s/%z'
  if cp --attributes-only --version >/dev/null; then
    tools=gnu
  elif stat -c %f / >/dev/null; then
    tools=busybox
  else
    tools=bsd stat_option=-f stat_name=%N stat_format=%Xp/%u/%g/%z/%Fa/%Fm/%Fc/%i/%d/%l/%b/%k/%XHr/%XLr/%Su/%Sg/-
    version_format=%Xp/%u/%g/%i/%z/%Fc
  fi
}

answer() (
  trap 'clean_up >/dev/null 2>&1' EXIT
  trap 'body_kind=none; exit 1' HUP INT TERM PIPE
  part error
  "$@" 2>&1
)

serve() {
  while read -r word operation count body_kind body_checksum manner && [ "$word" = "$token" ]; do
    set --
    while [ $# -lt "$count" ]; do
      read_line
      set -- "$@" "$line"
    done
    case $body_kind in
      text) IFS= read -r body || exit ;;
      copy) read_line && absolute "$line" && body=$path ;;
    esac
    case $operation in
      inspect | account | run) answer "$operation" "$@" ;;
      watch) answer run "$@" ;;
      list) answer list_tree "$@" ;;
      read) answer read_file "$@" ;;
      glance) false ;; # A shell cannot read a file and leave its access time as it was.
      signal) answer send_signals "$@" ;;
      mkdir) answer change make_directory "$@" ;;
      attributes) answer change change_attributes "$@" ;;
      write | remove | symlink | hardlink) answer change "$operation" "$@" ;;
      *) exit ;;
    esac
    last_change=$?
    if [ "$last_change" = 0 ]; then part ok; else part failed; fi
  done
}

read -r token && read -r start_up_paths || exit
probe
greet
part ok
serve
