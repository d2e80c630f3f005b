#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# What reaches the motor cards as a machine is switched off. Machine: host
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"

# written PORT COUNT: the last bytes that were written to it
written() {
	tail -c "$2" "port-$1" | od -An -tx1 | xargs
}

test_every_motor_stops_at_shutdown() {
	DATABOARD_PORTS=$PWD "$DATABOARD_TOP/tools/vm/run" -k "$DATABOARD_KERNEL" -m isa-motors \
		-l console sh -ec 'modprobe pc4680 io=0x300 irq=0 cards=16:4066,18:4002,19:4014
			printf "O\nD\n" | databoard program 16 - --run
			databoard servo 18 go
			databoard motor 19 4,8,12=cw'
	# On C1 the 4066 is reset, as an abort would not end its program, and the 4014 brakes.
	same '01 08 00 08 0b' "$(written 302 5)"
	same '47 01 00' "$(written 303 3)"
	# On C3 the 4002 is reset, and the 4014 brakes.
	same '01 00 00' "$(written 304 3)"
}

run_tests "$@"
