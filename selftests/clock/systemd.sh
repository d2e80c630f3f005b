# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The udev rule and the units, under the real systemd, on each of the four clocks.
# Machine: systemd-clock, Slow, User space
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
	rm -f /var/lib/databoard/*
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
	same 2039 "$(</var/lib/databoard/base_year-4012)"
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

# reboot CLOCK TIME: as after a power cut, with this in its chip and a dead clock in the PC
reboot() {
	local chip=${chips[$1]}

	sim_set "${chip%/*}/attached" 0
	systemctl stop "databoard-clock@$1"
	udevadm settle
	date -s '1990-01-01' >/dev/null
	[ $# = 1 ] || sim_set "$chip/time" "$2"
	sim_set "${chip%/*}/attached" 1
	systemctl reset-failed
	systemctl start "databoard-clock@$1"
}

test_a_set_is_stored_at_once_and_survives_a_power_cut() {
	local year

	load
	for year in 2037 2027; do
		hwclock -u -f "/dev/$(rtc_name cauc01)" --set --date "$year-05-05 10:00"
		await grep -qsx $year /var/lib/databoard/base_year-cauc01
	done
	reboot cauc01
	near "$(at '2027-05-05 10:00')" "$EPOCHSECONDS" 200
}

test_the_system_is_never_stepped_to_before_the_last_time_seen() {
	load
	systemctl start databoard-clock@hd146818
	systemctl stop databoard-clock@hd146818
	reboot hd146818 "$(at '1987-01-01')"
	near "$(at '1990-01-01')" "$EPOCHSECONDS" 200
	await sh -c 'journalctl -b | grep -q "hd146818: it has gone back"'
	has "$(databoard doctor || true)" 'it went back since it was last seen'

	reboot hd146818 "$(at '2028-01-01')"
	near "$(at '1990-01-01')" "$EPOCHSECONDS" 200
	hwclock -u -f "/dev/$(rtc_name hd146818)" --set --date '2026-01-01'
	udevadm settle
	reboot hd146818
	near "$(at '2026-01-01')" "$EPOCHSECONDS" 200
}

test_both_units_follow_local_time_in_adjtime() {
	load
	trap 'rm -f /etc/adjtime /etc/localtime' EXIT
	ln -s /usr/share/zoneinfo/Europe/Stockholm /etc/localtime
	printf '0.0 0 0\n0\nLOCAL\n' >/etc/adjtime
	mark_synchronised
	systemctl start databoard-clock-sync@icm7170
	near $((EPOCHSECONDS + 3600)) "$(sim_get icm7170/time)" 3
	reboot icm7170
	near $((EPOCHSECONDS + 3600)) "$(sim_get icm7170/time)" 3
}

# It gains 20 s a day: five days to learn that, and then ten with no network.
test_drift_is_learnt_and_taken_off_at_boot() {
	local now

	load
	mark_synchronised
	systemctl start databoard-clock-sync@icm7170
	date -s '+5 days' >/dev/null
	sim_set icm7170/time $((EPOCHSECONDS + 100))
	mark_synchronised
	systemctl start databoard-clock-sync@icm7170
	reboot icm7170 $((EPOCHSECONDS + 10 * 86400 + 200))
	near $((EPOCHSECONDS + 200)) "$(sim_get icm7170/time)" 8

	# After a set by other means, the drift counts from that.
	now=$((EPOCHSECONDS + 86400))
	hwclock -u --noadjfile -f "/dev/$(rtc_name icm7170)" --set --date "$(date -d "@$now" '+%F %T')"
	udevadm settle
	reboot icm7170 $((now + 86400 + 20))
	near $((EPOCHSECONDS + 20)) "$(sim_get icm7170/time)" 3
}

run_tests "$@"
