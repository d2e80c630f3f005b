#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Most PCs with ISA slots are 32-bit. Machine: host, Long only
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"

test_every_module_builds_and_links_for_i386() {
	local top=$DATABOARD_TOP native

	"$top/tools/vm/setup" i386
	MODULES_DIR=$top/build/i386 "$top/tools/vm/build-modules" \
		"${DATABOARD_CACHE:-$top/build/cache}/kernel-i386/build" -s -j"$(nproc)" \
		KCFLAGS='-g0 -Werror' CONFIG_DATABOARD_EXAMPLE=m
	native=$(find "$top/build/guest/$DATABOARD_KERNEL" -path '*/extra/*.ko' | wc -l)
	same "$native" "$(find "$top/build/i386" -name '*.ko' -exec readelf -h {} + | grep -c 80386)"
}

run_tests "$@"
