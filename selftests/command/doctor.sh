# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# databoard doctor on a healthy rack, and with each fault that it looks for.
# Machine: timed
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"

TRACE=/sys/kernel/tracing

# examine STATUS
examine() {
	local status=0

	databoard doctor >report || status=$?
	[ "$status" = "$1" ] || fail "line ${BASH_LINENO[0]}: status $status after: $(<report)"
}

# found PATTERN: a line of the report begins so; one blank stands for several
found() {
	grep -qE "^${1// / +}" report || fail "line ${BASH_LINENO[0]}: no '$1' in: $(<report)"
}

test_healthy_rack_passes_with_observations() {
	rack_load clocks=1
	sim_set rack0/4/inputs 0xfffe
	sim_set rack0/12/in2_uv 0
	examine 0
	found 'databoard .* with the simulator loaded'
	found 'ok databoard0 window'
	found "ok databoard0 interrupt the clock's ticks arrive"
	found 'ok databoard0.4 card 4011: answers, with inputs 0xfffe'
	found 'unknown databoard0.5 card 4103: outputs cannot be read back'
	found 'ok databoard0.12 card 4115'
	found 'ok databoard0.16 card 4066'
	found 'ok databoard0.18 card 4002'
	found 'ok hd146818 battery'
	same 4 "$(grep -c '^ok .* clock  *ticks' report)"
	found 'databoard0 empty ([0-9]+) of \1 undeclared addresses read 0xff'
	found 'databoard0.12 coding in mode 3, channels 0-3 read [0-9]+ [0-9]+ 2048 '
	found 'pc4680 pc4680.0: databoard0 at 0x300'
	found '.* 0 with a warning, 0 failed'
}

# configure LINE...: what modprobe.d says of the converter
configure() {
	mkdir -p /etc/modprobe.d
	printf 'options pc4680 %s\n' "$@" >/etc/modprobe.d/rack.conf
	trap 'rm -f /etc/modprobe.d/rack.conf' EXIT
}

test_a_line_for_each_card_declares_them_all() {
	configure cards=4:4011 cards=1:4005 cards=5:4103:safe=1,
	rack_load cards=1:4005,4:4011,5:4103,6:4095
	rmmod pc4680
	modprobe --first-time pc4680 cards=4:4011,6:4095
	same 4:4011,1:4005,5:4103:safe=1,6:4095 "$(</sys/module/pc4680/parameters/cards)"
	same '0xffff 0x1' "$(sim_get rack0/1/outputs) $(sim_get rack0/5/outputs)"
	examine 0

	rmmod pc4680
	refused 1 '' modprobe pc4680 cards=1:4103
	same 0xffff "$(sim_get rack0/1/outputs)"
}

test_full_preemption_is_advised_unless_the_kernel_has_it() {
	rack_load cards=4:4011
	if preempt voluntary; then
		examine 0
		found 'unknown kernel preemption .* boot with preempt=full'
		preempt full
	fi
	examine 0
	if [[ $(uname -v) = *PREEMPT* ]]; then
		found 'ok kernel preemption'
	else
		found 'unknown kernel preemption .* use a kernel with PREEMPT'
	fi
}

test_cards_that_modprobe_cuts_off_are_named() {
	configure 'cards=4:4011, 5:4103, 1:4005'
	examine 1
	found "FAILED pc4680 parameters .*'5:4103,'"
	rack_load cards=1:4005,4:4011,5:4103
	examine 1
	found "FAILED pc4680 parameters .*'1:4005'"
	same 2 "$(grep -c ^FAILED report)"

	rm /etc/modprobe.d/rack.conf
	rmmod pc4680
	modprobe pc4680 cards=1:4005,4:4011, 5:4103
	examine 0
	found "pc4680: unknown parameter '5:4103'"

	rmmod pc4680
	modprobe pc4680 cards=1:4005,4:4011,5:4103
	examine 0
}

test_no_hint_or_example_loads_the_driver_as_it_stands() {
	local words

	rack_load cards=1:4005
	rmmod pc4680
	{
		databoard doctor || true
		cd "$DATABOARD_TOP" && cat README.md Kconfig Documentation/*.rst tools/modprobe.d/* \
			tools/databoard/databoard.1
	} | grep -oE "(modprobe|options) pc4680 [a-z]+=[^'\`]*" | cut -d' ' -f3- | sort -u >hints
	grep -q cards= hints
	while read -ra words; do
		refused 1 '' modprobe pc4680 "${words[@]}"
	done <hints
	same '1 0xffff' "$(sim_get rack0/resets) $(sim_get rack0/1/outputs)"
}

test_nothing_is_written_to_a_card_with_outputs() {
	local resets

	rack_load cards=1:4005,2:4006,3:4013,5:4103,6:4095,16:4066,18:4002,19:4014,20:4117,24:5070
	resets=$(sim_get rack0/resets)
	echo >"$TRACE/trace"
	echo 1 >"$TRACE/events/databoard/databoard_write/enable"
	examine 0
	# A timer gives the 4005 its safe value again and again. The flag h or H marks an interrupt.
	same '' "$(grep databoard_write "$TRACE/trace" | grep -vw CS |
		grep -v '] [^ ]*[hH].*0\.1 .* 0xff$')"
	databoard set 5 1
	has "$(<"$TRACE/trace")" DATA
	echo 0 >"$TRACE/events/databoard/databoard_write/enable"
	same "$resets" "$(sim_get rack0/resets)"
}

test_missing_converter_is_named() {
	modprobe pc4680 io=0x300 2>/dev/null || true
	examine 1
	found 'FAILED pc4680 window no converter'
	found '.*no converter at 0x300'
}

test_a_bridge_that_forwards_part_of_the_window_is_named_until_it_is_mended() {
	rack_load cards=4:4011 clocks=1
	rmmod pc4680
	sim_set rack0/forwarded 0xff00
	refused 1 'No such device' modprobe pc4680
	examine 1
	found 'FAILED pc4680 window only part of 0x300-0x30f answers.* 0x305 .*ISA bridge'
	same 1 "$(grep -c ^FAILED report)"

	modprobe pc4680 irq=0
	examine 0
	found 'unknown databoard0 window .*first 8 ports are untested'

	rmmod pc4680 rtc_cauc01 rtc_icm7170
	refused 1 'No such device' modprobe pc4680
	sim_set rack0/forwarded 0
	refused 1 'No such device' modprobe pc4680
	examine 1
	found 'FAILED pc4680 window no converter.*ISA bridge'
}

test_interrupt_that_is_missing_lost_or_stuck_is_named() {
	rack_load cards=4:4011 line=open
	examine 0
	found 'warning databoard0 interrupt polled.*jumper S1'
	rack_unload

	rack_load cards=4:4011
	sim_set rack0/strapped 0
	examine 1
	found 'FAILED databoard0 interrupt .* do not arrive'
	sim_set rack0/strapped 1
	sim_set rack0/resin 1
	await grep -q irq-fault "$BUS/state"
	examine 1
	found 'FAILED databoard0 rack its interrupt is stuck'
}

test_dead_battery_and_dead_crystal_are_named() {
	rack_load clocks=1 cards=4:4011 attach=0
	sim_set rack0/clock/battery 0
	sim_set rack0/attached 1
	sim_set icm7170/attached 1
	modprobe -a pc4680 rtc-icm7170
	sim_set icm7170/crystal 0
	examine 1
	found 'FAILED hd146818 battery'
	found 'FAILED hd146818 clock has no valid time'
	found 'FAILED icm7170 clock'
}

test_pulled_unknown_and_undeclared_cards_are_named() {
	rack_load cards=12:4115,16:4066,18:4002
	echo 9:9999 >"$BUS/new_card"
	sim_set rack0/12/stuck 1
	sim_set rack0/fit 16:none,18:none,30:4011
	sim_set rack0/30/inputs 0
	examine 1
	found 'FAILED databoard0.9 card 9999: has no driver'
	found 'FAILED databoard0.12 card 4115: does not answer'
	found 'FAILED databoard0.16 card 4066'
	found 'FAILED databoard0.18 card 4002'
	found 'warning databoard0 scan an undeclared card answers at address 30'
	sim_set rack0/fit 16:4066,18:4002
}

test_the_advice_for_a_4066_that_a_reset_holds_works() {
	rack_load cards=16:4066
	sim_set rack0/16/reset_clears_control 1
	databoard reset
	examine 1
	found "FAILED databoard0.16 card 4066: .* try 'databoard move 0.16 --reset'"
	databoard move 0.16 --reset
	examine 0
}

test_json_report_parses() {
	rack_load cards=4:4011
	databoard doctor --json >report
	# shellcheck disable=SC2016
	same 'window ok' "$(perl -MJSON::PP -e '$first = decode_json(<>)->{checks}[0];
		print "$first->{topic} $first->{result}"' report)"
}

run_tests "$@"
