#!/bin/sh
# Installs Chromium for the test that drives the report, unless there is one.
set -eu

has() { command -v "$1" >/dev/null 2>&1; }

if [ -n "${CHROMIUM:-}" ] || has chromium || has chromium-browser || has google-chrome; then
    exit 0
fi

sudo=
[ "$(id -u)" -eq 0 ] || sudo="sudo "
if has apt-get; then
    install="${sudo}apt-get update -q; ${sudo}env DEBIAN_FRONTEND=noninteractive apt-get install -qy --no-install-recommends chromium fonts-dejavu-core"
elif has dnf; then
    install="${sudo}dnf install -y chromium"
else
    echo "There is no Chromium, and no apt or dnf to install it with. Install it, or set CHROMIUM to its path." >&2
    exit 1
fi
echo "Chromium is missing. Installing it with: $install"
sh -c "$install"
