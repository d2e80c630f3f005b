#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# What the rack is left with when the kernel panics. Machine: host
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"

# after_panic PART/FILE: that file of the simulator, which it logs last of all
after_panic() {
	printf '%#x' "$(sed -n "s|.*databoard-sim: $1=\(0x[0-9a-f]*\).*|\1|p" console)"
}

test_a_panic_resets_the_rack_and_writes_the_safe_values() {
	refused 1 'did not finish' \
		"$DATABOARD_TOP/tools/vm/run" -k "$DATABOARD_KERNEL" -m timed -l console sh -ec '
		modprobe databoard-sim clocks=0 dump=1 \
			cards=1:4005,5:4103:safe=0x100,16:4066,17:4066,18:4002,19:4014
		databoard set --pulse 1h 1 0=0
		databoard set --pulse 1h 5 0=1 8=0 9=1
		databoard servo 18 go
		databoard motor 19 1=cw
		printf "O\nD\n" | databoard program 16 - --run
		echo c >/proc/sysrq-trigger'
	same 0x2 "$(after_panic rack0/resets)"
	same 0xffff "$(after_panic 1/outputs)"
	same 0x100 "$(after_panic 5/outputs)"
	same '0 0' "$(after_panic 16/control) $(after_panic 16/running)"
	same 0 "$(after_panic 17/control)"
	same 0 "$(after_panic 18/started)"
	same 0 "$(after_panic 19/outputs)"
}

run_tests "$@"
