# A scratch host has no booted systemd. This systemctl leaves unit files to the real one, keeps the state of running units in
# files, and logs every request that would change something.
rm -rf /etc/init.d/* /etc/rc?.d/*
mkdir -p /run/systemd/system /run/active
echo systemd >/run/first-process
mount --bind /run/first-process /proc/1/comm
mv /usr/bin/systemctl /usr/bin/real-systemctl
cat >/usr/bin/systemctl <<'SCRIPT'
#!/bin/sh
request=$* verb= unit=
for word; do
  case $word in -*) ;; *) if [ -z "$verb" ]; then verb=$word; elif [ -z "$unit" ]; then unit=${word%.service}; fi ;; esac
done
files() { SYSTEMD_OFFLINE=1 real-systemctl --root=/ "$@"; }
case $verb in show | status | is-* | list-*) ;; *) echo "$request" >>/tmp/actions.log ;; esac
case $verb in
  show)
    case $request in *--property*) echo ActiveState=inactive; exit ;; esac
    file_state=$(files is-enabled "$unit" 2>/dev/null)
    case $file_state in '' | not-found) load=not-found ;; masked) load=masked ;; *) load=loaded ;; esac
    printf '%s\n' "Id=$unit.service" "LoadState=$load" "UnitFileState=$file_state" 'ExecStart={ path=/bin/sh ; argv[]=/bin/sh -c a=1' 'b=2 ; }'
    if [ -e "/run/active/$unit" ]; then echo ActiveState=active; else echo ActiveState=inactive; fi ;;
  start | restart)
    if [ "$unit" = faulty ]; then echo "Job for $unit.service failed." >&2; exit 1; fi
    touch "/run/active/$unit" ;;
  stop) rm -f "/run/active/$unit" ;;
  is-active)
    for word; do
      case $word in -* | is-active) ;; *) if [ -e "/run/active/${word%.service}" ]; then echo active; else echo inactive; fi ;; esac
    done ;;
  reload | daemon-reload | daemon-reexec) ;;
  list-units)
    echo 'demo.service loaded active running A demo'
    echo '● faulty.service loaded failed failed Not running'
    echo '● gone.service not-found inactive dead gone.service' ;;
  list-unit-files) files "$@" demo.service faulty.service fixed.service ;;
  *) files "$@" ;;
esac
SCRIPT
chmod 755 /usr/bin/systemctl
printf '[Service]\nExecStart=/bin/true\n' >/lib/systemd/system/fixed.service
for unit in demo faulty; do
  printf '[Service]\nExecStart=/bin/true\n[Install]\nWantedBy=multi-user.target\n' >/lib/systemd/system/$unit.service
done
