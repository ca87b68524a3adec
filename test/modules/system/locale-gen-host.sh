rm -f /usr/lib/locale/locale-archive
printf '# Locales\n# de_DE ISO-8859-1\n# de_DE.UTF-8 UTF-8\n#nl_NL  ISO-8859-1\n' >/etc/locale.gen
