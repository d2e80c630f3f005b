# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash disable=SC2034
#
# A test script sources this, says "Machine: NAME" in its first comment, defines
# functions named test_what_holds, and ends with run_tests "$@". Each runs in a
# subshell under "set -e", in an empty directory. In a guest each begins with no
# simulator and ends by checking that there was no violation.

SIM=/sys/kernel/debug/databoard-sim
BUS=/sys/bus/databoard/devices/databoard0
PREEMPT=/sys/kernel/debug/sched/preempt

fail() {
	echo "$*" >&2
	exit 1
}

# same WANTED SEEN
same() {
	[ "$1" = "$2" ] || fail "line ${BASH_LINENO[0]}: wanted '$1', saw '$2'"
}

# has TEXT PART
has() {
	[[ $1 == *"$2"* ]] || fail "line ${BASH_LINENO[0]}: no '$2' in '$1'"
}

# refused STATUS MESSAGE COMMAND...: it exits so, and says so
refused() {
	local text status=0

	text=$("${@:3}" 2>&1) || status=$?
	[[ $status = "$1" && $text == *"$2"* ]] ||
		fail "line ${BASH_LINENO[0]}: wanted status $1 and '$2', saw $status and '$text'"
}

# ends_with STATUS: the last background job does
ends_with() {
	local status=0

	wait $! || status=$?
	[ "$status" = "$1" ] || fail "line ${BASH_LINENO[0]}: wanted status $1, saw $status"
}

# await COMMAND...: try for 30 s
await() {
	local tries

	for ((tries = 0; tries < 300; tries++)); do
		! "$@" || return 0
		sleep 0.1
	done
	fail "line ${BASH_LINENO[0]}: gave up waiting for: $*"
}

# logged TEXT: how many kernel messages of this test hold it
logged() {
	dmesg | grep -cF -- "$1" || true
}

# preempt MODE: until the case ends. It fails on a kernel that has no voluntary mode to leave.
preempt() {
	grep -qs voluntary $PREEMPT || return 1
	[ -e "$scratch/preempt" ] || sed 's/.*(\(.*\)).*/\1/' $PREEMPT >"$scratch/preempt"
	echo "$1" >$PREEMPT
}

preempt_as_usual() {
	[ -e "$scratch/preempt" ] || return 0
	cat "$scratch/preempt" >$PREEMPT && rm "$scratch/preempt"
}

rack_load() {
	modprobe --first-time databoard-sim clocks=0 "$@"
}

# sim_set PATH VALUE
sim_set() {
	echo "$2" >"$SIM/$1"
}

sim_get() {
	echo "$(<"$SIM/$1")"
}

# rtc_name CHIP: rtcN
rtc_name() {
	basename "$(dirname "$(grep -l "$1" /sys/class/rtc/rtc*/name)")"
}

rack_unload() {
	local module loaded=()

	for module in pc4680 rtc_cauc01 rtc_icm7170 databoard_sim; do
		[ ! -e "/sys/module/$module" ] || loaded+=("$module")
	done
	[ ${#loaded[@]} = 0 ] || rmmod "${loaded[@]}" || return 1
	! dmesg -c | grep -A5 'violations:'
}

# run_tests [-t CASE]
run_tests() {
	local name names number=0 failed=0 status scratch

	mapfile -t names < <(grep -o "^test_${2:-}[a-z0-9_]*" "$0")
	echo "TAP version 13"
	echo "1..${#names[@]}"
	scratch=$(mktemp -d -p "${DATABOARD_VM:+/dev/shm}")
	[ -z "${DATABOARD_VM:-}" ] || dmesg -C
	for name in "${names[@]}"; do
		mkdir "$scratch/$name"
		(
			set -eEuo pipefail
			trap 'echo "line $LINENO: $BASH_COMMAND failed" >&2' ERR
			trap 'jobs -p | xargs -r kill -9 2>/dev/null || true' EXIT
			cd "$scratch/$name"
			"$name"
		) >"$scratch/log" 2>&1
		status=$?
		preempt_as_usual >>"$scratch/log" 2>&1 || status=1
		[ -z "${DATABOARD_VM:-}" ] || rack_unload >>"$scratch/log" 2>&1 || status=1
		if [ $status = 0 ]; then
			echo "ok $((++number)) ${name#test_}"
		else
			sed 's/^/# /' "$scratch/log"
			echo "not ok $((++number)) ${name#test_}"
			failed=1
		fi
	done
	rm -rf "$scratch"
	return $failed
}
