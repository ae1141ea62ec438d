#!/usr/bin/env bash
# system-packages.sh PACKAGE...: install those Debian packages that are missing, if we are root. Otherwise name them:
# the tests that need one are skipped, and say why.
set -euo pipefail

if ! command -v dpkg-query > /dev/null; then
    echo "Not a Debian system. Some tests need the equivalents of: $*" >&2
    exit 0
fi
missing=()
for package in "$@"; do
    [ "$(dpkg-query --show --showformat='${db:Status-Status}' "$package" 2> /dev/null)" = installed ] || missing+=("$package")
done
[ ${#missing[@]} -gt 0 ] || exit 0
if [ "$(id -u)" -ne 0 ]; then
    echo "Some tests need: sudo apt-get install ${missing[*]}" >&2
    exit 0
fi

apt-get update -qq
available=()
for package in "${missing[@]}"; do
    if [ -n "$(apt-cache madison "$package")" ]; then
        available+=("$package")
    else
        echo "This distribution has no $package, so the tests that need it are skipped." >&2
    fi
done
DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "${available[@]}" > /dev/null
