# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# What "make demo" shows. Machine: timed, Slow, Long only, User space, Needs 64 bits
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"

test_it_shows_names_interrupts_and_python_with_nothing_missed() {
	local shown

	shown=$("$DATABOARD_TOP/tools/vm/demo" 2>&1) || fail "$shown"
	has "$shown" '1986-09-01 12:00:0'
	has "$shown" 'boiler=63.11 degC'
	has "$shown" $'databoard0.8/interrupt\nproven'
	has "$shown" 'door True 63.1'
	has "$shown" 'door False 63.1'
	[[ $shown != *missing* && $shown != *lost* ]] || fail "$shown"
}

run_tests "$@"
