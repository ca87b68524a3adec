rm -f /etc/sudoers.d/backup /etc/sudoers.d/staff /etc/sudoers.d/tags
