# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash disable=SC2086
# libiio's tools on the 4115, locally and through iiod on the guest's loopback. Machine: smp
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"

# use URI
use() {
	local text first

	sim_set rack0/12/in2_uv 2500000
	sim_set rack0/12/in3_shape 3
	text=$(iio_info -u "$1")
	has "$text" 'databoard-4115 (label: databoard0.12) (buffer capable)'
	has "$text" 'voltage31:  (input, index: 31, format: le:u12/16>>0)'
	has "$text" 'Current trigger: trigger'
	has "$text" databoard0-timer
	[[ $text != *ERROR* ]] || fail "$(grep ERROR <<<"$text")"

	same 3072 "$(iio_attr -u "$1" -c databoard-4115 voltage2 raw)"
	same 2.441406250 "$(iio_attr -u "$1" -c databoard-4115 voltage2 scale)"
	has "$text" boiler
	same 0.200000 "$(iio_attr -u "$1" -d databoard0-timer sampling_frequency 0.2)"
	same 64 "$(iio_attr -u "$1" -d databoard0-hd146818 sampling_frequency 64)"

	sim_set rack0/12/in3_conversions 0
	iio_readdev -u "$1" -t databoard0-hd146818 -T 30000 -b 8 -s 16 databoard-4115 \
		voltage2 voltage3 >samples
	first=$(seq -f '3072 %g' 2171 2186 | xargs)
	same "$first" "$(od -An -v -tu2 samples | xargs)"
	same 64 "$(</sys/class/databoard-trigger/databoard0-hd146818/rate)"
}

test_they_work_locally() {
	rack_load cards=12:4115:name=in3.boiler
	use local:
}

test_they_work_through_iiod() {
	rack_load cards=12:4115:name=in3.boiler
	iiod >iiod.log 2>&1 &
	await iio_attr -u ip:127.0.0.1 -C
	use ip:127.0.0.1
	# With no Avahi to join, some versions take minutes over SIGTERM.
	kill -KILL $!
	wait $! || true
}

run_tests "$@"
