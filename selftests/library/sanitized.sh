# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The library's calls under ASan and UBSan; see calls/main.c.
# Machine: smp, Needs 64 bits, User space
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"
# shellcheck source=selftests/lib/plant.sh
. "$DATABOARD_TOP/selftests/lib/plant.sh"

# The program itself prints only what goes wrong.
silently() {
	export DATABOARD_TOTALS=$PWD/totals
	plant_copy
	printf 'counter meter 5:out15\nsignal curve 12:9 points=0:0,1:2,5:3\n' >>plant.conf
	ALSO=8:4085 plant_rack
	databoard apply >/dev/null 2>&1
	same 'status 0' "$(/selftests/library-calls "$1" 2>&1; echo "status $?")"
}

test_every_call_does_its_job_and_prints_nothing() {
	silently once
}

test_each_allocation_fails_in_turn_and_nothing_leaks() {
	silently allocations
}

test_two_threads_have_a_plant_each() {
	silently threads
}

test_a_program_that_runs_follows_an_edit_that_is_applied() {
	silently edits
}

run_tests "$@"
