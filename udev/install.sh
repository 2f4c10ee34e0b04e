#!/bin/sh
# Installs the udev rule beside this file: sudo sh install.sh [GROUP]
set -eu

group=${1:-gpio}
rule=60-thermopanel-w1.rules
target=/etc/udev/rules.d/$rule

fail() {
  echo "$1" >&2
  exit 1
}

case $group in
  -* | *[!A-Za-z0-9_-]*) fail "\"$group\" is not the name of a group." ;;
esac
[ "$(id -u)" = 0 ] || fail "This needs root. Run: sudo sh $0"
command -v udevadm >/dev/null || fail "There is no udev here. In a container, run this on the Pi itself."
getent group "$group" >/dev/null ||
  fail "There is no group \"$group\". Name one that Node-RED's user is in: sudo sh $0 GROUP"

sed "s/chgrp gpio /chgrp $group /" "$(dirname "$0")/$rule" >"$target"
chmod 644 "$target"
echo "Installed $target."

# The trigger only queues the work.
if udevadm control --reload && udevadm trigger --action=change --subsystem-match=w1 && udevadm settle --timeout=30; then
  echo "Members of \"$group\" can now read all sensors at once. Node-RED notices by itself."
else
  echo "udev did not take it up at once. Restart the Pi."
fi

user=${SUDO_USER:-root}
if [ "$user" != root ] && ! id -nG "$user" | tr ' ' '\n' | grep -qx "$group"; then
  echo "$user is not in that group yet. Run \"sudo usermod -aG $group $user\" and restart the Pi."
fi
