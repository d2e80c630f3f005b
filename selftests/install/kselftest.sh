# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The tests as a collection in a grafted kernel tree, under the kernel's own runner.
# Machine: host, Slow. Long only. Needs 64 bits
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"
# shellcheck source=tools/vm/lib.sh
. "$DATABOARD_TOP/tools/vm/lib.sh"

tree=$build/kselftest/source
installed=$build/kselftest/installed
unset MAKEFLAGS MAKELEVEL

# in_guest SCRIPT: run it in real time, beside a copy of what was installed
in_guest() {
	"$top/tools/vm/run" -k "$DATABOARD_KERNEL" -m smp -t 3000 -l console bash -ec "
		rm /usr/local/bin/databoard
		cp -r '$installed' /dev/shm/kselftest
		cd /dev/shm/kselftest
		$1" >report
}

# outcomes PATTERN: how many of the runner's own result lines match
outcomes() {
	grep -cE "^$1" report || true
}

test_a_grafted_tree_installs_the_collection() {
	"$top/tools/vm/setup" packages kselftest
	if [ ! -e "$tree/unpacked" ]; then
		mkdir -p "$tree"
		tar -xf "$cache"/source/root/usr/src/linux-source-*.tar.xz -I 'xz -T0' -C "$tree" \
			--strip-components=1 --wildcards --no-wildcards-match-slash \
			'*/scripts' '*/tools/testing/selftests' '*/drivers/Kconfig' '*/drivers/Makefile'
		touch "$tree/unpacked"
	fi
	"$top/tools/packaging/graft" "$tree"
	grep -qx 'TARGETS += databoard' "$tree/tools/testing/selftests/Makefile"

	rm -rf "$installed"
	same '' "$(make -s -C "$tree/tools/testing/selftests" -j"$(nproc)" install TARGETS=databoard \
		INSTALL_PATH="$installed" 2>&1 >/dev/null)"
	same "$("$top/selftests/list" | wc -l)" "$(wc -l <"$installed/kselftest-list.txt")"
	[[ -e $installed/databoard/config && -e $installed/databoard/settings ]]
}

test_those_that_need_no_special_machine_pass_and_the_others_skip() {
	in_guest './run_kselftest.sh'
	cp report "$build/kselftest"
	[ "$(outcomes 'not ok')" = 0 ] || fail "$(grep -B8 'not ok' report)"
	same "$(words "$top/selftests/anywhere" | wc -l)" "$(outcomes 'ok [^#]*$')"
	same "$(wc -l <"$installed/kselftest-list.txt")" "$(outcomes 'ok ')"
}

test_all_skip_where_they_could_reach_a_real_rack() {
	local one='./run_kselftest.sh -t databoard:digital-lines'

	in_guest "
		modprobe databoard-sim cards=5:4103
		./databoard/databoard set 5 out0=1
		$one
		echo outputs \$(cat $SIM/rack0/5/outputs)
		rmmod pc4680 rtc_cauc01 rtc_icm7170 databoard_sim

		touch /etc/databoard.conf
		$one
		rm /etc/databoard.conf

		mkdir /etc/modprobe.d
		echo options pc4680 io=0x300 >/etc/modprobe.d/rack.conf
		$one"
	same 3 "$(outcomes 'ok 1 .* # SKIP')"
	has "$(<report)" 'outputs 0x1'
}

run_tests "$@"
