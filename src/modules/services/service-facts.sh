# Lists the services of every manager that the host has.
init_scripts() {
  if command -v rc-status >/dev/null; then
    section openrc
    rc-status -a -s -C 2>/dev/null
    section openrc-runlevels
    rc-update show -v 2>/dev/null
  elif command -v chkconfig >/dev/null; then
    section chkconfig
    chkconfig --list 2>/dev/null | while read -r name levels; do
      case $levels in *3:*) ;; *) continue ;; esac
      if service "$name" status </dev/null >/dev/null 2>&1; then echo "$name running $levels"; else echo "$name stopped $levels"; fi
    done
  elif command -v service >/dev/null; then
    section sysv
    service --status-all 2>&1
  fi
}

units() {
  section units
  systemctl list-units --no-pager --no-legend --plain --type service --all || give_up
  section unit-files
  unit_files=$(systemctl list-unit-files --no-pager --no-legend --type service --all) || give_up
  printf '%s\n' "$unit_files"
  # An alias is listed under the name of its unit. Before systemd 246 its file is called enabled.
  section activity
  printf '%s\n' "$unit_files" | {
    set --
    while read -r name state _; do
      case $name:$state in *@.service:*) ;; *:alias | *:enabled*) set -- "$@" "$name" ;; esac
    done
    echo "$@"
    [ $# = 0 ] || systemctl is-active -- "$@"
  }
}

programs rc-status chkconfig
if [ -d /run/systemd/system ] && command -v systemctl >/dev/null; then
  together init_scripts units
else
  init_scripts
fi
