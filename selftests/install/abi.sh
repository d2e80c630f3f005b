#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
#
# The interface stays as it was released. abi.txt may gain lines, from
# lib/abi-dump, but none of its lines may ever change. Machine: host
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"

tests=$DATABOARD_TOP/selftests

test_every_number_and_layout_is_as_pinned_on_64_bits() {
	"$tests/lib/abi-dump" -m64 | diff "$tests/install/abi.txt" -
}

test_every_number_and_layout_is_the_same_on_32_bits() {
	"$tests/lib/abi-dump" -m32 | diff "$tests/install/abi.txt" -
}

test_no_two_ioctls_share_a_number() {
	same '' "$(awk '/^DATABOARD_IOC_/ && !/MAGIC/ { print substr($2, length($2) - 1) }' \
		"$tests/install/abi.txt" | sort | uniq -d)"
}

run_tests "$@"
