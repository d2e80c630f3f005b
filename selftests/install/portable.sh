# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The command with another C library and another compiler.
# Machine: host, Slow. Long only. Needs 64 bits
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"

top=$DATABOARD_TOP
unset MAKEFLAGS

# passes_host_tests MAKE-ARGUMENT...: in a copy of the source, which is left in "copy"
passes_host_tests() {
	local test

	"$top/tools/vm/setup" packages portable
	mkdir copy
	tar -c -C "$top" --anchored --exclude=./{build,.git,tools/databoard/databoard} . | tar -x -C copy
	make -s -C copy -j"$(nproc)" tool CFLAGS='-O2 -Werror' "$@"
	# The last case of help.sh lists the options by a message that only glibc's getopt has.
	for test in help:{version,every,man} plant-file: settings:; do
		DATABOARD_TOP=$PWD/copy bash "copy/selftests/command/${test%:*}.sh" -t "${test#*:}"
	done
}

test_clang_builds_it() {
	passes_host_tests CC=clang
}

test_musl_builds_it_and_it_records() {
	# The kernel's headers, without those of glibc beside them
	mkdir headers
	ln -s /usr/include/{linux,asm-generic,"$(gcc -print-multiarch)"/asm} headers
	passes_host_tests CC=musl-gcc CPPFLAGS="-isystem $PWD/headers" LDFLAGS=-static
	"$top/tools/vm/run" -k "$DATABOARD_KERNEL" -m timed -l console \
		-c copy/tools/databoard/databoard=/usr/local/bin/databoard \
		env DATABOARD_TIMED=1 bash selftests/command/record.sh
}

run_tests "$@"
