#!/bin/bash
# install-packages.sh PACKAGE...: installs those Debian packages that are missing.
set -euo pipefail

fail() {
    echo "make deps: $*" >&2
    exit 1
}

command -v apt-get >/dev/null ||
    fail "this works on Debian and Ubuntu only; docs/install.md says what to load or install"

missing=()
for package in "$@"; do
    states=$(dpkg-query --show --showformat='${db:Status-Status}\n' "$package" 2>/dev/null) || true
    grep -qx installed <<<"$states" || missing+=("$package")
done
((${#missing[@]} > 0)) || exit 0

apt=(env DEBIAN_FRONTEND=noninteractive apt-get --quiet --option DPkg::Lock::Timeout=300)
if ((EUID != 0)); then
    command -v sudo >/dev/null ||
        fail "there is no sudo; as root, run: apt-get install ${missing[*]}"
    apt=(sudo "${apt[@]}")
fi

echo "Installing ${missing[*]}"
# One unreachable third-party source fails the update, yet leaves the others usable.
"${apt[@]}" update || echo "make deps: going on with the package lists at hand" >&2
"${apt[@]}" install --yes --no-install-recommends "${missing[@]}"
