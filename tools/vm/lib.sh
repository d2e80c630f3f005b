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
