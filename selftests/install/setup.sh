# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# What the two commands do on other machines, and which kernel they fetch. Machine: host
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"

unset MAKEFLAGS KERNEL

# pretend CODENAME: a machine with nothing fetched yet
pretend() {
	export OS_RELEASE=$PWD/os-release DATABOARD_CACHE=$PWD/cache
	echo "VERSION_CODENAME=$1" >os-release
}

test_another_distribution_is_told_at_once_what_it_needs() {
	local goal

	pretend noble
	for goal in demo test; do
		refused 2 'gcc, make, qemu-system-x86_64' make -C "$DATABOARD_TOP" $goal
	done
	[ ! -e cache ]
}

test_each_release_boots_its_own_kernel_under_its_own_name() {
	pretend bookworm
	has "$(make -n -o guest -C "$DATABOARD_TOP" demo)" 'run -k 6.1 '
	pretend trixie
	has "$(make -n -o guest -C "$DATABOARD_TOP" demo)" 'run -k 6.12 '
	refused 1 'give one of 6.1, 6.12, newest' "$DATABOARD_TOP/tools/vm/setup" kernel 6.2
}

# chosen KERNEL PACKAGE...: the release that is fetched from a mirror with these alone
chosen() {
	printf '%s\n' "${@:2}" >mirror
	{ PATH=$PWD/bin:$PATH "$DATABOARD_TOP/tools/vm/setup" kernel "$1" 2>&1 || true; } |
		sed -n 's/.*unpacking Linux \([^ ]*\) .*/\1/p'
}

test_the_newest_kernel_with_both_an_image_and_headers_is_fetched() {
	pretend bookworm
	mkdir -p bin cache/apt/{bookworm,trixie-backports}-amd64
	touch cache/apt/{bookworm,trixie-backports}-amd64/updated
	cat >bin/apt-cache <<-END
		#!/bin/sh
		[ "\$1" = pkgnames ] && grep "^\$2" "$PWD/mirror"
	END
	cat >bin/apt-get <<-END
		#!/bin/sh
		[ "\$2" = --print-uris ] && grep -qxF "\$4" "$PWD/mirror" && grep -qxF "\$5" "$PWD/mirror"
	END
	chmod +x bin/*

	same 6.12.122+deb12-amd64 "$(chosen 6.12 linux-image-6.12.{99,121}+deb12-amd64 \
		linux-image-6.12.122+deb12-amd64-unsigned linux-headers-6.12.{99,122,123}+deb12-amd64)"
	same 6.1.0-10-amd64 "$(chosen 6.1 linux-{image,headers}-6.1.0-{9,10,11-rt,11-cloud}-amd64)"
	same 7.10.1+deb13-amd64 "$(chosen newest linux-{binary,headers}-7.{9.4,10.1}+deb13-amd64 \
		linux-binary-7.11.1+deb13-amd64 linux-{image,headers}-6.12.117+deb13-amd64)"
}

# A -dev package wants the very version of its library, which headers from the backports replace.
test_the_two_commands_install_no_headers_but_the_c_librarys() {
	same libc6-dev "$(cat "$DATABOARD_TOP"/tools/vm/packages/{demo,test}*.host | grep -o '[^ ]*-dev\b')"
}

run_tests "$@"
