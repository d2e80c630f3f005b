# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The udev rule and the units, under the real systemd, on each of the four clocks.
# Machine: systemd-clock, Slow
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"

WANTS=/etc/systemd/system/sysinit.target.wants
CLOCKS=(hd146818 4012 cauc01 icm7170)
SOME=(cauc01)
[ -z "${DATABOARD_LONG:-}" ] || SOME=("${CLOCKS[@]}")
declare -A chips=([hd146818]=rack0/clock [4012]=rack0/0 [cauc01]=cauc01 [icm7170]=icm7170)

# near WANTED SEEN SECONDS
near() {
	(($2 >= $1 - $3 && $2 <= $1 + $3)) || fail "line ${BASH_LINENO[0]}: wanted $1, saw $2"
}

at() {
	date -ud "$1" +%s
}

load() {
	rack_unload
	date -s '2027-03-10 09:15:20' >/dev/null
	rm -f /var/lib/databoard/base_year-*
	rack_load clocks=1 cards=0:4012 "$@"
	udevadm settle
}

# choose [CLOCK]: the link that "systemctl enable" made before the boot, at less cost
choose() {
	rm -f "$WANTS"/databoard-clock@*
	[ $# = 0 ] ||
		ln -s /usr/lib/systemd/system/databoard-clock@.service "$WANTS/databoard-clock@$1.service"
	udevadm trigger --settle -s rtc
}

# As an NTP daemon does: adjtimex(2) with ADJ_MAXERROR and ADJ_STATUS, and both 0
mark_synchronised() {
	perl -e 'my $timex = pack "Ix252", 0x14; syscall(159, $timex) >= 0 or die $!'
}

# This one comes first: it looks at what the boot did.
test_boot_takes_the_time_from_the_clock_before_others_need_it() {
	same 2041-05-05 "$(</run/needs-time)"
	near "$(sim_get rack0/0/time)" "$EPOCHSECONDS" 3
	same "$(rtc_name 4012)" "$(readlink /dev/rtc)"
	same 2041 "$(</var/lib/databoard/base_year-4012)"
	has "$(systemctl show -p Conflicts -p Before databoard-clock@4012)" Conflicts=shutdown.target
	systemctl stop databoard-clock@4012
}

test_nothing_changes_until_a_clock_is_chosen() {
	local clock

	choose
	load racks=2
	same rtc0 "$(readlink /dev/rtc)"
	for clock in cauc01 icm7170; do
		same "$(rtc_name "$clock")" "$(readlink "/dev/rtc-$clock")"
	done
	same "$(rtc_name databoard0-hd146818)" "$(readlink /dev/rtc-hd146818)"
	same "$(rtc_name databoard1.0-4012)" "$(readlink /dev/rtc-4012.1)"
	has "$(databoard clock /dev/rtc-4012.1)" $'\n4012.1 '
}

# The unit's stop is what a shutdown runs. Late in the minute, it has little to wait for.
test_unit_and_timedatectl_work_on_every_clock() {
	local clock chip

	load
	for clock in "${CLOCKS[@]}"; do
		chip=${chips[$clock]}
		choose "$clock"
		same "$(rtc_name "$clock")" "$(readlink /dev/rtc)"
		sim_set "$chip/time" "$(at '2029-07-14 18:30:00')"
		systemctl start "databoard-clock@$clock"
		near "$(sim_get "$chip/time")" "$EPOCHSECONDS" 3

		sim_set "$chip/time" "$(at '2030-01-02 03:04:00')"
		has "$(timedatectl)" 'RTC time: Wed 2030-01-02 03:04:'
		timedatectl set-time '2033-11-27 17:48:55'
		systemctl stop "databoard-clock@$clock"
		near "$(at '2033-11-27 17:49:00')" "$(sim_get "$chip/time")" 200
		near 0 $(($(sim_get "$chip/offset_ns") / 1000000)) 2000
		case $clock in
		4012 | cauc01) same 2033 "$(<"/var/lib/databoard/base_year-$clock")" ;;
		*) [ ! -e "/var/lib/databoard/base_year-$clock" ] ;;
		esac
	done
}

test_clock_is_written_back_only_while_the_time_is_synchronised() {
	local clock

	load
	for clock in "${CLOCKS[@]}"; do
		sim_set "${chips[$clock]}/time" "$(at '2029-07-14 18:30:00')"
	done
	systemctl start "${CLOCKS[@]/#/databoard-clock-sync@}"
	for clock in "${CLOCKS[@]}"; do
		near "$(at '2029-07-14 18:30:00')" "$(sim_get "${chips[$clock]}/time")" 200
	done

	# Late in the minute, an MM58174 has little to wait for.
	date -s '2027-03-10 09:21:52' >/dev/null
	mark_synchronised
	systemctl start "${CLOCKS[@]/#/databoard-clock-sync@}" databoard-clock-sync@4012.timer
	has "$(systemctl list-timers)" '09:30:50 UTC'
	databoard clock --wait
	for clock in "${CLOCKS[@]}"; do
		near 0 $(($(sim_get "${chips[$clock]}/offset_ns") / 1000000)) 2000
	done
	systemctl stop 'databoard-clock-sync@*'
}

test_timedatectl_works_with_a_clock_that_lost_its_time_and_repairs_it() {
	local clock

	load
	for clock in "${SOME[@]}"; do
		sim_set "${chips[$clock]%/*}/attached" 0
		sim_set "${chips[$clock]}/battery" 0
		sim_set "${chips[$clock]}/battery" 1
		sim_set "${chips[$clock]%/*}/attached" 1
		choose "$clock"
		has "$(timedatectl)" 'RTC time: n/a'
		timedatectl set-time '2033-11-27 17:48:00'
		has "$(timedatectl)" 'RTC time: Sun 2033-11-27 17:4'
	done
	choose
}

run_tests "$@"
