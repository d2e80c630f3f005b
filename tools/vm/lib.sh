# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash disable=SC2034
# Where things are, for the scripts that fetch, build and boot.

top=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build=$top/build
cache=${DATABOARD_CACHE:-$build/cache}
PATH=$PATH:/usr/sbin:/sbin

say() {
	echo "${0##*/}: $*" >&2
}

die() {
	say "$@"
	exit 1
}

# words FILE...: the words of package and module lists, less comments
words() {
	sed 's/#.*//' "$@" | xargs -n1
}

# release KDIR: what "uname -r" says on that kernel
release() {
	sed -n 's/.*UTS_RELEASE "\(.*\)"/\1/p' "$1/include/generated/utsrelease.h"
}

# The Debian release that this machine runs, such as "bookworm"
host_suite() {
	sed -n 's/^VERSION_CODENAME=//p' "${OS_RELEASE:-/etc/os-release}" 2>/dev/null || true
}

# The kernel that this machine's release comes with
default_kernel() {
	if [ "$(host_suite)" = bookworm ]; then echo 6.1; else echo 6.12; fi
}

# use_kernel NAME: set where the guest's programs are, Debian's and ours
use_kernel() {
	if [ "$1" = i386 ]; then
		guest=$cache/guest-i386 programs=$build/i386
	else
		guest=$cache/guest programs=$build
	fi
}
