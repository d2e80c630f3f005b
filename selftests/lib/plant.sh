# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# A rack for plant.conf, and a copy of that file for a test to edit.

PLANT_RACK=1:4005,4:4011,5:4103,12:4115,16:4066,17:4066

plant_copy() {
	export DATABOARD_CONF=$PWD/plant.conf
	cat "$DATABOARD_TOP/selftests/lib/plant.conf" >plant.conf
}

# With the cards in $ALSO fitted too, and with the converter's driver not loaded
plant_rack() {
	rack_load declare=0 attach=0 "cards=$PLANT_RACK${ALSO:+,$ALSO}"
	sim_set rack0/attached 1
	[ ! -e /sys/module/pc4680 ] || fail 'the driver loaded by itself'
}

plant_load() {
	plant_copy
	plant_rack
	databoard apply >/dev/null
}

# pins ADDRESS: a card's outputs
pins() {
	sim_get "rack0/$1/outputs"
}

# chip ADDRESS: a card's gpiochip
chip() {
	basename "$BUS.$1"/*/*/gpiochip*
}

# listening: some program has the rack polled
listening() {
	local before

	before=$(<"$BUS/polls")
	sleep 0.02
	[ "$before" != "$(<"$BUS/polls")" ]
}
