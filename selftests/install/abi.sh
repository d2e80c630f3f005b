#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
#
# The interface stays as it was released. abi.txt and library.txt may gain lines, from
# lib/abi-dump and lib/library-dump, but no line may ever change. Machine: host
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

test_the_librarys_names_and_prototypes_are_as_pinned() {
	"$tests/lib/library-dump" | diff "$tests/install/library.txt" -
}

test_the_library_exports_what_its_header_declares_and_no_more() {
	"$tests/lib/library-dump" >dump
	same "$(grep -oP '^function .*?\K\w+(?= \()' dump | sort)" \
		"$(sed -n 's/^symbol \(.*\)@@DATABOARD_.*/\1/p; t; /^symbol/p' dump | sort)"
}

run_tests "$@"
