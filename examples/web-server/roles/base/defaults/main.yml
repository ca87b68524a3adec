base_hostname: shop1
base_timezone: Europe/Amsterdam
base_locale: en_GB.UTF-8
base_unwanted_packages: [telnet, rsh-client, nis]
