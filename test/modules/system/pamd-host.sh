mkdir /srv/pam.d
cat >/srv/pam.d/demo <<'END'
#%PAM-1.0
# A comment

auth	required	pam_env.so
auth	[success=1 default=ignore]	pam_unix.so nullok try_first_pass
auth    requisite   pam_deny.so
@include common-account
password requisite pam_pwquality.so retry=3 minlen=8 debug
-session optional pam_systemd.so
session required pam_limits.so
session required pam_limits.so conf=/etc/other
session optional pam_succeed_if.so [user in a:b] quiet
END
chmod 640 /srv/pam.d/demo
printf 'auth required pam_env.so\nauth strange pam_unix.so\n' >/srv/pam.d/strange
