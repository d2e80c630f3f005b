#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# What reaches port 0x61 on a PC whose firmware has disabled the I/O check. Machine: host
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"

test_the_nmi_is_armed_at_load_and_at_resume_and_put_back_at_unload() {
	# No program can start after the suspend. Each ff is a mark between two steps.
	cat >steps <<-'END'
		set -e
		mark() { printf '\xff' | dd of=/dev/port bs=1 seek=$((0x61)) status=none; }
		mark
		modprobe pc4680 io=0x300 irq=0
		rmmod pc4680
		mark
		modprobe pc4680 io=0x300 irq=0 power_fail=1
		mark
		rmmod pc4680
		mark
		modprobe pc4680 io=0x300 irq=0 power_fail=1
		mark
		echo devices >/sys/power/pm_test
		echo 0 >/sys/module/suspend/parameters/pm_test_delay
		echo freeze >/sys/power/state
	END
	DATABOARD_PORTS=$PWD DATABOARD_PORT_61=68 "$DATABOARD_TOP/tools/vm/run" \
		-k "$DATABOARD_KERNEL" -m isa-suspend -l console -c steps=/steps bash /steps
	same 'ff ff 00 ff 08 ff 00 ff 00' "$(od -An -v -tx1 port-61 | xargs | grep -o 'ff ff.*')"
}

run_tests "$@"
