#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Real inb(), outb() and IRQ 9, on a PC where ACPI has that line. Needs ACPI. Machine: isa
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"
# shellcheck source=selftests/lib/isa.sh
. "$DATABOARD_TOP/selftests/lib/isa.sh"

test_cards_are_read_and_written_through_real_ports() {
	modprobe pc4680 io=0x300 irq=0 cards=4:4011,5:4103:safe=0x1234
	has "$(</proc/ioports)" '0300-030f : pc4680'
	same 34 "$(written 300 1)"
	same 12 "$(written 302 1)"
	same 'inputs  0x5a5a' "$(databoard get 4)"
	same '04 84' "$(written 301 2)"
	databoard set 5 out15=1
	same 05 "$(written 301 1)"
	same 92 "$(written 302 1)"
	has "$(written 30f 400)" '83 93'
	rmmod pc4680
	same 12 "$(written 302 1)"
	same 0 "$(grep -c pc4680 /proc/ioports)"
}

test_accesses_to_real_ports_are_traced() {
	modprobe pc4680 io=0x300 irq=0 cards=5:4103
	databoard trace set 5 out15=1
	same $'pc4680.0 out 1 05\npc4680.0 out 2 80' "$(grep -o 'pc4680.0 out [0-5] .*' databoard.trace)"
}

test_an_empty_slot_and_busy_ports_are_named_and_leave_nothing_claimed() {
	refused 1 'No such device' modprobe pc4680 io=0x320,0x340 irq=0
	same 1 "$(logged 'no converter at 0x340')"
	refused 1 'busy' modprobe pc4680 io=0x320,0x60
	same 1 "$(logged 'ports 0x60-0x6f are in use')"
	refused 1 'busy' modprobe pc4680 io=0x320,0x320
	refused 1 'No such device' modprobe pc4680
	same 1 "$(logged 'give its address')"
	same 0 "$(cat /proc/ioports /proc/interrupts | grep -c pc4680)"
	[ ! -e "$BUS" ]
}

test_irq_2_means_9_and_with_no_tick_it_is_given_back() {
	modprobe pc4680 io=0x320,0x300 irq=2
	same 1 "$(logged 'no tick arrived on IRQ 9; is jumper S1 fitted?')"
	same 1 "$(logged 'databoard1 at 0x300, polled')"
	same acpi "$(awk '$1 == "9:" { print $NF }' /proc/interrupts)"
}

test_a_line_that_jumper_s1_does_not_reach_is_warned_of() {
	modprobe pc4680 io=0x320 irq=5
	same 1 "$(logged 'irq=5: jumper S1 reaches only IRQ 9')"
	rmmod pc4680
	modprobe pc4680 io=0x320 irq=2
	same 1 "$(logged 'reaches only')"
}

load_and_raise_irq_9() {
	rm -f ready
	# Not before the handler is there, or ACPI's alone would face the line.
	perl -e 'open R, ">", "ready";
		select undef, undef, undef, 0.01 until -e "/proc/irq/9/pc4680.0";
		open P, "+<", "/dev/port"; sysseek P, 0x2009, 0; syswrite P, chr 1' &
	await test -e ready
	modprobe pc4680 io=0x300
	same 9 "$(<"$BUS/irq")"
}

test_irq_9_is_shared_with_acpi_and_does_not_storm_when_it_sticks() {
	local before seconds

	load_and_raise_irq_9
	has "$(grep ' 9:' /proc/interrupts)" 'acpi, pc4680.0'

	await grep -q irq-fault "$BUS/state"
	before=$(irq9_count) seconds=$SECONDS
	sleep 2
	# ACPI's handler still runs, ten times a second.
	[ "$(irq9_count)" -gt "$before" ]
	[ $(($(irq9_count) - before)) -le $((11 * (SECONDS - seconds + 1))) ]
	irq9 0
	rmmod pc4680

	# Only a line that was left enabled for ACPI can be proven again.
	load_and_raise_irq_9
	irq9 0
}

run_tests "$@"
