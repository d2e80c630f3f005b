# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# A name means the line that it runs as, whatever the file says meanwhile.
# DATABOARD_SEED gives another run of the seeded case. Machine: timed, User space
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"
# shellcheck source=selftests/lib/plant.sh
. "$DATABOARD_TOP/selftests/lib/plant.sh"

FILE=/etc/databoard.conf
COPY=/etc/databoard/applied.conf

# The usual file, which alone has a copy
usual_plant() {
	trap 'rm -f $FILE $COPY' EXIT
	cat "$DATABOARD_TOP/selftests/lib/plant.conf" >$FILE
	plant_rack
	databoard apply >/dev/null
}

boot() {
	modprobe -r pc4680
	databoard apply --boot
}

test_off_goes_to_the_line_that_runs_and_on_waits_for_apply() {
	usual_plant
	databoard set pump=on
	sed -i 's/5:out3/5:out6/' $FILE
	has "$(databoard get pump 2>&1)" 'pump=on'
	refused 1 'is not applied' databoard set pump=on
	refused 1 'is not applied' databoard set --pulse 1s pump=on
	refused 0 'is not applied' databoard set pump=off
	same 0x0 "$(pins 5)"
	refused 1 'is not applied' databoard set pump=toggle

	sed 's/5:out6/5:out9/' $FILE >new.conf
	databoard apply --force new.conf >/dev/null
	refused 1 'runs as databoard0.5-out9' databoard set pump=on
	same 0x0 "$(pins 5)"
	DATABOARD_CONF=new.conf databoard set pump=on
	same 0x200 "$(pins 5)"
	rm $FILE
	refused 0 'there is no file' databoard set pump=toggle
	same 0x0 "$(pins 5)"
	refused 2 'there is no plant file' databoard set fan=on
}

test_no_state_of_the_file_refuses_an_off() {
	local edit

	usual_plant
	cp $FILE sound.conf
	for edit in 's/20ms/20/' 's/gate_up gate_down /gate_up pump /' '/pump/d' \
		's/5:out3/& active-low/' 's/5   4103/5 4095/' 's/5:out3/4:in7/' 's/card 5/\x00/'; do
		for DATABOARD_CONF in $FILE edited.conf; do
			export DATABOARD_CONF
			databoard set 5 out3=1
			sed "$edit" sound.conf >"$DATABOARD_CONF"
			refused 0 warning databoard set pump=off
			same 0x0 "$(pins 5)"
		done
	done
}

test_a_fault_in_the_file_leaves_the_names_and_the_boot_to_the_copy() {
	usual_plant
	sed -i 's/20ms/20/' $FILE
	refused 0 "last applied, from $COPY" databoard set pump=on
	same 0x8 "$(pins 5)"
	refused 1 'nothing was done' databoard apply
	cp $FILE other.conf
	DATABOARD_CONF=other.conf refused 1 "'20' is not a time" databoard get door

	refused 1 "$FILE:10: '20' is not a time" boot
	same '0xffff door=off' "$(pins 1) $(databoard get door 2>/dev/null)"
	sed -i 's/5   4103/5 4006/; /^card 12/d' $FILE
	refused 1 'databoard0.5 is left out' boot
	[[ -e $BUS.1 && ! -e $BUS.5 && ! -e $BUS.12 ]] || fail "$(databoard list)"
	rm $FILE
	refused 1 'cannot open' boot
}

test_a_new_name_switches_nothing_and_ends_no_reader() {
	local writes

	usual_plant
	databoard set pump=on
	databoard watch --count 1 door >said &
	await test -s said
	writes=$(sim_get rack0/user_writes)
	printf 'signal fan 5:out6\nsignal window 4:in2\n' >>$FILE
	sed -i 's/signal pump /signal main_pump /' $FILE
	has "$(databoard apply)" 'databoard0.5: rename its lines'
	same "$writes main_pump=on" "$(sim_get rack0/user_writes) $(databoard get main_pump)"
	databoard set fan=on
	same 0x48 "$(pins 5)"
	sim_set rack0/4/inputs 0xfffe
	ends_with 0

	# A name that moves would leave its old line on.
	sed -i 's/signal fan 5:out6/signal spare 5:out6\nsignal fan 5:out7/' $FILE
	refused 1 'add --force' databoard apply
}

test_every_output_counts_before_a_card_is_declared_anew() {
	ALSO=20:4117 usual_plant
	echo 'card 20 4117' >>$FILE
	databoard apply >/dev/null
	databoard serial 20 out2=1
	sed -i 's/^card 20 4117/& parity=even/' $FILE
	refused 1 'its spare outputs would switch off' databoard apply
}

test_a_line_has_one_off() {
	ALSO=6:4006 usual_plant
	printf 'card 6 4006 safe=1\nsignal valve 6:out0\n' >>$FILE
	databoard apply >/dev/null 2>&1
	databoard set valve=off
	refused 1 'off already' databoard set --pulse 1ms valve=off
	refused 1 'off already' databoard set --pulse 1ms 6 out0=0
	refused 1 'off already' databoard set --pulse 1ms 6:out0=off
	refused 2 0b00001111 databoard set 5 00001111
	same '0x0 0x0' "$(pins 6) $(pins 5)"
}

test_every_command_takes_every_spelling() {
	local words

	ALSO=8:4085 usual_plant
	printf 'card 8 4085\nsignal flash 8:int0\n' >>$FILE
	databoard apply >/dev/null
	sim_set rack0/4/inputs 0xfffa
	for words in 4:in0-in2 '4 in0-2' '4 in0 in1 in2' databoard0.4-in0-2 0.4:0,1-2; do
		read -ra words <<<"$words"
		same '0 1 0' "$(databoard get "${words[@]}")"
		has "$(databoard record -n 1 "${words[@]}")" ',0,1,0,0'
		has "$(databoard watch -t 0 "${words[@]}")" 'state 0xfffa'
		has "$(databoard top "${words[@]}")" databoard0.4-in2=on
	done
	same 'door=on databoard0.12-in3=0.300 V' "$(databoard get door,12:3 | xargs)"
	same 'in3 0.3003 V' "$(databoard analog 12:3)"
	databoard set 5:out0-1=on lamp=on
	databoard wait -t 0 door=on 5 out0-1=1
	has "$(databoard record -n 1 5:out0-3)" ',1,1,0,0,0'

	for words in flash 8:int0; do
		# The wait below must not see the rows of an earlier command.
		: >rows
		databoard record -t $words -n 1 boiler >rows &
		await test -s rows
		databoard sim 8 toggle_mask=0x100000000 toggle_ns=50000000 toggle_count=2
		ends_with 0
		has "$(<rows)" ,7.21,
		rm rows
		sleep 0.2
	done
	refused 1 'only an input that can interrupt' databoard record -t door boiler
}

# The door is on for 150 ms from now.
spike() {
	databoard sim 4 inputs=0xfffe toggle_mask=1 toggle_ns=150000000 toggle_count=1
}

test_the_first_level_outlasts_the_debounce_too() {
	usual_plant
	sed -i 's/20ms/200ms/' $FILE
	databoard wait -t 0 door=off
	[ -n "${DATABOARD_TIMED:-}" ] || return 0
	spike
	refused 1 'time was up' databoard wait -t 500ms door=on
	spike
	has "$(databoard record -c -d 500ms door | sed -n 2p)" ',0,0'
	spike
	has "$(databoard record -r 100 -n 1 door)" ',0,0'
}

test_a_card_that_fails_hides_no_other_signal() {
	usual_plant
	sim_set rack0/12/stuck 1
	refused 1 'cannot read boiler: the card does not answer' databoard get
	same 'door=off pump=off' "$(databoard get door boiler pump 2>/dev/null | xargs)"
	echo 12 >"$BUS/delete_card"
	has "$(databoard top -n 2 -d 10ms)" 'boiler=? (boiler is on databoard0.12, which is not declared'
	refused 1 'door=off' databoard top door boiler
	has "$(databoard top | sed -n 2p)" door=off
	has "$(databoard top)" '4066   position unknown, at rest'
}

# Each card keeps one name, since names on a card that runs with none are the file's to give.
write_random_plant() {
	local name cards=(1 5 6) senses=('' '' active-low active-high) line=$RANDOM

	printf 'card 1 4005\ncard 5 4103\ncard 6 4095\n'
	printf 'signal kept%d %d:out15\n' 1 1 5 5 6 6
	for name in pump fan heater; do
		line=$((line + 1))
		[ $((RANDOM % 6)) = 0 ] ||
			echo "signal $name ${cards[RANDOM % 3]}:out$((line % 4)) ${senses[RANDOM % 4]}"
	done
}

# runs_as NAME: set card, bit and off from what the kernel shows, or fail
runs_as() {
	local options mask

	for card in 1 5 6; do
		[ -e "$BUS.$card" ] || continue
		options=:$(<"$BUS.$card/options"):
		[[ $options =~ :name=out([0-9]+)\.$1: ]] || continue
		bit=${BASH_REMATCH[1]} mask=$((card == 1 ? 0xffff : 0))
		[[ ! $options =~ :active_low=([0-9a-fx]+): ]] || mask=${BASH_REMATCH[1]}
		off=$((mask >> bit & 1))
		return
	done
	false
}

all_pins() {
	local one five six

	read -r one <"$SIM/rack0/1/outputs"
	read -r five <"$SIM/rack0/5/outputs"
	read -r six <"$SIM/rack0/6/outputs"
	pins=$((one | five << 16 | six << 32))
}

# switch_and_check NAME STATE
switch_and_check() {
	local card bit off pins before wanted status=0

	all_pins
	before=$pins wanted=$pins
	databoard set "$1=$2" 2>said || status=$?
	all_pins
	if runs_as "$1"; then
		[[ $2 = on || $status = 0 ]] || fail "step $step: $1 did not go off: $(<said)"
		bit=$((bit + (card == 1 ? 0 : card == 5 ? 16 : 32)))
		[ "$2" = off ] || off=$((!off))
		[ $status != 0 ] || wanted=$((before & ~(1 << bit) | off << bit))
		seen[$2$status]=1
	elif [ "$2" = off ]; then
		return
	fi
	[ "$pins" = "$wanted" ] ||
		fail "step $step: $1=$2 gave $status, and pins $pins for $wanted: $(<said)"
}

test_through_random_edits_a_name_switches_only_the_line_that_it_runs_as() {
	local step steps=150 names=(pump fan heater) states=(on off)
	local -A seen

	[ -z "${DATABOARD_LONG:-}" ] || steps=2000
	RANDOM=${DATABOARD_SEED:-1}
	trap 'rm -f $FILE $COPY' EXIT
	ALSO=6:4095 plant_rack
	write_random_plant >$FILE
	databoard apply >/dev/null 2>&1
	for ((step = 0; step < steps; step++)); do
		case $((RANDOM % 20)) in
		0 | 1) write_random_plant >$FILE ;;
		2) echo 'signal slip 5:out9 debounce=20' >>$FILE ;;
		3) databoard apply >/dev/null 2>&1 || true ;;
		4) databoard apply --force >/dev/null 2>&1 || true ;;
		5)
			write_random_plant >other.conf
			databoard apply --force other.conf >/dev/null 2>&1
			;;
		6) boot >/dev/null 2>&1 || [ -e "$BUS.5" ] ;;
		*) switch_and_check "${names[RANDOM % 3]}" "${states[RANDOM % 2]}" ;;
		esac
	done
	same 111 "${seen[on0]:-}${seen[on1]:-}${seen[off0]:-}"
}

run_tests "$@"
