# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# A month in the manual's boiler house, under systemd; the short form is three days and one boot.
# This boots one guest after another with the disk that the last one left, and month.py runs in
# each. The log ends up in build/month. DATABOARD_SEED gives another run.
# Machine: host, Slow, Needs 64 bits
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"

# boot [OPTION...]
boot() {
	"$DATABOARD_TOP/tools/vm/run" -k "$DATABOARD_KERNEL" -m systemd-boiler-house -t 1200 \
		-l "$PWD/console" "$@" env "DATABOARD_LONG=${DATABOARD_LONG:-}" \
		"DATABOARD_SEED=${DATABOARD_SEED:-1}" python3 -IS selftests/command/month.py \
		>said 2>&1 || fail "$(<said)"
	! grep -A20 -E 'WARNING:|BUG:|Oops|Call Trace' console || fail 'the kernel complained'
	sed -n 's/^disk //p' said | base64 -d | gzip -d >disk.tar
}

test_the_heater_is_safe_the_total_is_honest_and_each_day_has_one_whole_file() {
	local kept=$DATABOARD_TOP/build/month boots

	boot
	for ((boots = 1; boots < 10; boots++)); do
		! grep -q '^lived ' said || break
		boot -c "$PWD/disk.tar=/vm/disk.tar"
	done
	echo "# $boots boots: $(grep '^lived ' said)" >&3
	grep -q '^lived ' said
	rm -rf "$kept"
	mkdir -p "$kept"
	tar -xf disk.tar -m -C "$kept" --transform 's|.*/||' --wildcards '*.csv'
}

run_tests "$@" 3>&1
