#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Seeded fuzzing of the command's parsers, from its own examples. Machine: host
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"

test_no_mutated_command_line_or_file_trips_a_sanitizer() {
	local top=$DATABOARD_TOP rounds=2500 command file flags
	local databoard=$top/tools/databoard/databoard stored=$top/selftests/install/stored

	[ -z "${DATABOARD_LONG:-}" ] || rounds=30000
	flags=(-D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -DVERSION='""' -I"$top/include/uapi"
		-iquote "$top/tools/databoard" -iquote "$top/tools/databoard/lib"
		-iquote "$top/tools/libdataboard"
		'-fsanitize=address,undefined' -fno-sanitize-recover=all)
	for file in "$top"/tools/{,lib}databoard/{,*/}*.c; do
		cc "${flags[@]}" -Dmain=command_main -c -o "${file//\//_}.o" "$file"
	done
	cc "${flags[@]}" -o fuzzer "$top/selftests/command/fuzzer/main.c" ./*.o -lm \
		-Wl,--wrap=open64,--wrap=ioctl

	# The others would look at this machine, or change it.
	for command in $("$databoard" --help | awk '/^ [a-z]+  / && !/^ (doctor|clock|sim|apply|survey) / { print $1 }'); do
		"$databoard" "$command" --help | sed -n '/^Example/,$s/^ \(databoard [^|>#]*\).*/\1/p'
	done | tr -d "'\"" | tr -s ' ' >examples
	yes 'databoard check --verbose mutated.conf' | head -n 20 >>examples || true
	yes 'databoard totals --stored' | head -n 8 >>examples || true
	export ASAN_OPTIONS=exitcode=99:detect_leaks=0:log_path=$PWD/report
	export UBSAN_OPTIONS=exitcode=99:log_path=$PWD/report
	mkdir work
	# The sample has every keyword: that of the names, and the sensors and counters that it lacks.
	{ cat "$top/selftests/lib/plant.conf" && grep -E '^(counter|runtime|signal (pr|out))' "$stored/meters.conf"; } >work/sample.conf
	(cd work && ../fuzzer $rounds sample.conf "$stored/saved-totals" <../examples) || fail "$(cat report.*)"
	same '' "$(cat report.* 2>/dev/null)"
}

run_tests "$@"
