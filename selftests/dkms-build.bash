#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
#
# dkms-build.bash KERNEL DIRECTORY: leave there what dkms.sh installs in the guest.
#
# A guest compiles some twenty times slower, so DKMS builds here: the package's source
# for KERNEL, and a clone's for the other of 6.1 and 6.12. It has trees of its own, and
# sees neither the checkout nor this machine's /var/lib.
set -euo pipefail
# shellcheck source=tools/vm/lib.sh
. "$(dirname "$0")/../tools/vm/lib.sh"
unset MAKEFLAGS

version=$(<"$top/VERSION")
other=$([ "$1" = 6.1 ] && echo 6.12 || echo 6.1)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
dkms=$(PATH=$cache/guest/usr/sbin:$PATH command -v dkms)
cp "$dkms" "$scratch"

# dkms_build ROOT KERNEL
dkms_build() {
	local kdir tree=$scratch/$1/dkms

	kdir=$(realpath "$cache/kernel-$2/build")
	mkdir -p "$tree" "$scratch/cache"
	# shellcheck disable=SC2016
	unshare --map-root-user --mount sh -ec '
		mount --bind "$2" cache
		mount -t tmpfs hidden "$1"
		mount -t tmpfs hidden /var/lib
		mkdir -p "$2"
		mount --bind cache "$2"
		shift 2
		exec ./dkms "$@"' - "$top" "$(realpath "$cache")" \
		build "databoard/$version" -k "$(release "$kdir")" --kernelsourcedir "$kdir" \
		--dkmstree "$tree" --sourcetree "$scratch/$1/usr/src" \
		--installtree "$scratch/$1/modules" >"$scratch/log" 2>&1 ||
		die "DKMS failed for $2: $(cat "$scratch/log" "$tree"/databoard/*/build/make.log)"
	! grep -i warning "$tree/databoard/$version"/*/*/log/make.log >&2 || die "DKMS warned for $2"
}

out=$2
mkdir -p "$out/headers/include"
cd "$scratch"
"$top/tools/vm/setup" kernel "$other"
make -s -C "$top" deb >/dev/null
cp "$build"/databoard-*.deb "$out"
dpkg-deb -x "$out"/databoard-dkms_*.deb package
git -c advice.detachedHead=false clone -q "file://$top" checkout
make -s -C checkout -j"$(nproc)" install DESTDIR="$scratch/clone" >/dev/null
cp -a checkout "$out/clone"
rm -rf checkout "$out/clone/.git"

dkms_build package "$1"
dkms_build clone "$other"

# In place of the guest's headers: "building" there hands over what was built here.
cp "package/dkms/databoard/$version"/*/*/module/*.ko* "$cache/kernel-$1/build/.config" "$out/headers"
cat >"$out/headers/Makefile" <<'END'
modules:
	for module in $$(MAKEFLAGS= make -sf $(M)/tools/packaging/modules.mk \
			CONFIG=$(CURDIR)/.config); do \
		xz -dcf $${module##*/}.ko* >$(M)/$$module.ko || exit; \
	done
clean:
END
