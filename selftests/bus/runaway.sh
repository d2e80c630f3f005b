#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Removal beside a real-time task that never sleeps. Machine: timed, Long only
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"

test_quit_delete_reset_and_rmmod_all_return() {
	local hog

	modprobe databoard-sim clocks=0 cards=5:4103,6:4095,18:4002
	databoard set 5 1
	databoard set 6 1
	databoard servo 18 go
	chrt -f 80 sh -c 'while :; do :; done' &
	hog=$!
	sleep 0.1

	timeout 20 databoard servo 18 quit
	timeout 20 sh -c 'echo 18,5 >/sys/bus/databoard/devices/databoard0/delete_card'
	same '0 0' "$(($(databoard sim 5 outputs))) $(databoard sim 18 started)"
	timeout 20 databoard reset
	databoard set 6 1
	timeout 60 rmmod pc4680
	same 0 "$(($(databoard sim 6 outputs)))"
	kill "$hog"
}

run_tests "$@"
