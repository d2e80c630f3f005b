# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# From an unknown rack to named and logged signals that outlast a reboot, under systemd.
# It boots two guests in turn, and runs itself in each.
# Machine: host, Slow, Long only, Needs 64 bits
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"
# shellcheck source=selftests/lib/udev.sh
. "$DATABOARD_TOP/selftests/lib/udev.sh"
# shellcheck source=selftests/lib/plant.sh
. "$DATABOARD_TOP/selftests/lib/plant.sh"

survey_and_edit() {
	refused 1 "modprobe pc4680" databoard survey
	modprobe pc4680
	printf '\n4005\n\n\n4011\n4103\nq\n' | databoard survey --watch 3s --lamps >draft 2>told &
	await grep -q 'Work the switches' told
	sim_set rack0/4/inputs 0xfffe
	ends_with 0
	sed 's/^#card 12 TYPE/card 12 4115/; s/^#card/card/; s/^#signal card4_in0/signal door/' \
		draft >/etc/databoard.conf
	printf '%s\n' 'signal pump 5:out3' 'signal boiler 12:3 scale=0..5:0..120 unit=degC' \
		>>/etc/databoard.conf
}

names_work() {
	udevadm settle
	same 0xffff "$(pins 1)"
	sim_set rack0/4/inputs 0xfffe
	same 'door=on pump=off boiler=60.00 degC' "$(member databoard get | xargs)"
	member databoard set pump=on
	same 0x0008 "$(member cat "$BUS.5/outputs")"
	same 0x8 "$(pins 5)"
	refused 1 'Permission denied' outsider cat "$BUS.4/inputs"
	member gpiod edge door &
	await listening
	sim_set rack0/4/inputs 0xffff
	ends_with 0
	await grep -rqsE ',60\.00,' /var/lib/databoard/boiler
	grep -rq degC /var/lib/databoard/boiler
	has "$(databoard doctor)" 'its 4 cards run as it says'
}

first_boot() {
	survey_and_edit
	has "$(member databoard check)" 'cards: 4, signals: 3'
	databoard apply
	mkdir -p /etc/databoard
	echo 'RECORD=--rate 0.5 boiler' >/etc/databoard/record-boiler.conf
	systemctl enable --now databoard-apply databoard-record@boiler
	names_work
	echo "disk $(tar -cP /etc/databoard* /etc/systemd/system/*.wants/databoard-* | base64 -w0)"
}

second_boot() {
	same active "$(systemctl is-active databoard-apply)"
	same 1 "$(sim_get rack0/resets)"
	# This guest's boot stops short of multi-user.target.
	systemctl start "$(basename /etc/systemd/system/multi-user.target.wants/databoard-*)"
	names_work
	echo 'signal fan 5:out4' >>/etc/databoard.conf
	systemctl reload databoard-apply
	cmp /etc/databoard.conf /etc/databoard/applied.conf
	sed -i 's/5:out3/5:out7/' /etc/databoard.conf
	refused 1 '' systemctl reload databoard-apply
	same 0x8 "$(pins 5)"
}

# boot STEP [OPTION...]
boot() {
	"$DATABOARD_TOP/tools/vm/run" -k "$DATABOARD_KERNEL" -m systemd-plant -l "$PWD/console" \
		-c "$DATABOARD_TOP/selftests/lib/gpiod=/usr/local/bin/gpiod" "${@:2}" \
		bash selftests/command/newcomer.sh --boot "$1" >said 2>&1 || fail "$1: $(<said)"
	! grep -A20 -E 'WARNING:|BUG:|Oops|Call Trace' console || fail "$1: the kernel complained"
}

test_from_an_unknown_rack_to_the_same_names_after_a_reboot() {
	boot first_boot
	sed -n 's/^disk //p' said | base64 -d >disk.tar
	boot second_boot -c "$PWD/disk.tar=/vm/disk.tar"
}

if [ "${1:-}" = --boot ]; then
	set -eEuo pipefail
	trap 'echo "line $LINENO: $BASH_COMMAND failed" >&2' ERR
	cd /dev/shm
	"$2"
	same 0 "$(sim_get violations)"
else
	run_tests "$@"
fi
