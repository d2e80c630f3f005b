#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# IRQ 9 as a plain ISA edge, and a real I/O-check NMI. Machine: isa-noacpi
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"
# shellcheck source=selftests/lib/isa.sh
. "$DATABOARD_TOP/selftests/lib/isa.sh"

test_edges_on_irq_9_prove_the_line() {
	# Each byte lowers or raises the line.
	perl -e 'open P, "+<", "/dev/port"; open R, ">", "ready";
		for (;;) { sysseek P, 0x2009, 0; syswrite P, chr(++$n & 1); select undef, undef, undef, 0.01 }' &
	await test -e ready
	modprobe pc4680 io=0x300
	same 9 "$(<"$BUS/irq")"
	has "$(grep ' 9:' /proc/interrupts)" pc4680.0
	[ "$(<"$BUS/interrupts")" -ge 1 ]
}

test_an_io_check_nmi_makes_outputs_safe_and_is_rearmed() {
	modprobe pc4680 io=0x300 irq=0 power_fail=1 cards=5:4103:safe=0x0011
	databoard set 5 0x00ff
	same ff "$(written 300 1)"
	# The watchdog's shortest timeout is no time at all.
	printf '\x0f' | dd of=/dev/port bs=1 seek=$((0x443)) status=none
	await grep -q failed "$BUS/state"
	same 11 "$(written 300 1)"
	same 1 "$(<"$BUS/power_failures")"
	rmmod pc4680
	same '08 00' "$(written 61 2)"
	same 0 "$(logged 'IOCK error')"
}

run_tests "$@"
