#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# What reaches the ports as a machine is switched off. Machine: host
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"

test_outputs_go_safe_at_shutdown() {
	DATABOARD_PORTS=$PWD "$DATABOARD_TOP/tools/vm/run" -k "$DATABOARD_KERNEL" -m isa -l console \
		sh -c 'modprobe pc4680 io=0x300 irq=0 cards=5:4103:safe=0x0011 && databoard set 5 0xff'
	# The safe value comes with the reset, and again as the card is probed.
	same '11 11 ff 11' "$(od -An -tx1 port-300 | xargs)"
}

run_tests "$@"
