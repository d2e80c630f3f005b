# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# databoard apply and survey, and doctor's view of the plant file.
# Machine: timed, User space
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"
# shellcheck source=selftests/lib/plant.sh
. "$DATABOARD_TOP/selftests/lib/plant.sh"

# What changes when a card is declared anew
identity() {
	ls -di "$BUS.$1/"
}

test_a_4005_is_safe_from_the_reset_on() {
	plant_copy
	plant_rack
	has "$(databoard apply --dry-run)" 'load the driver'
	[ ! -e /sys/module/pc4680 ]
	databoard apply
	same 1 "$(sim_get rack0/resets)"
	same 0xffff "$(pins 1)"
	[[ -n ${DATABOARD_TIMED:-} ]] || return 0
	(($(sim_get rack0/1/output_ns) - $(sim_get rack0/reset_ns) < 200000))
}

test_cards_of_modprobe_d_are_not_declared_twice() {
	mkdir -p /etc/modprobe.d
	echo 'options pc4680 cards=1:4005:safe=0xfffe,0.4:4008,6:4095' >/etc/modprobe.d/rack.conf
	trap 'rm /etc/modprobe.d/rack.conf' EXIT
	ALSO=6:4095 plant_load
	same '0xffff 4011' "$(pins 1) $(<"$BUS.4/type")"
	[ ! -e "$BUS.6" ]
}

test_applied_again_it_disturbs_only_what_changed() {
	local writes relays

	plant_load
	databoard set pump=on
	relays=$(identity 5) writes=$(sim_get rack0/user_writes)
	same "The rack is as $DATABOARD_CONF says." "$(databoard apply)"
	# Neither spelling, nor order, nor what only the command knows is a change.
	sed -i 's/^card 1 .*/card 0x1 4005 SAFE=\&HFFFF/; s/20ms/5ms/; s/0\.\.120/0..100/' plant.conf
	tac plant.conf >reversed.conf
	databoard apply reversed.conf
	same "$writes" "$(sim_get rack0/user_writes)"

	echo 'signal window 4:in2' >>plant.conf
	sed -i 's/level .*4:in1/level 4:in3/' plant.conf
	has "$(databoard apply)" 'databoard0.4: declare anew: it has other names than the file'
	same 2 "$(gpiod find window)"
	same "0x8 $relays" "$(pins 5) $(identity 5)"
}

test_a_card_in_use_needs_force_and_nothing_changes_without() {
	local opto

	plant_load
	databoard set pump=on
	opto=$(identity 4)
	sed -i 's/release=safe/safe=0x1/' plant.conf
	echo 'signal window 4:in2' >>plant.conf
	refused 1 'databoard0.5: out3 (pump) would switch off' databoard apply
	refused 1 'databoard0.5: out0 would switch on' databoard apply
	refused 1 'add --force' databoard apply
	has "$(databoard apply --force --dry-run)" 'pump'
	same "0x8 $opto" "$(pins 5) $(identity 4)"
	has "$(databoard apply --force)" 'pump'
	same 0x1 "$(pins 5)"
}

test_every_kind_of_user_is_seen() {
	ALSO=9:4013,18:4002,19:4014 plant_load
	printf 'card 9 4013\ncard 18 4002\ncard 19 4014\n' >>plant.conf
	databoard apply
	echo 'card 1 4005' >empty.conf
	same '' "$(databoard apply --dry-run empty.conf | grep would || true)"

	databoard watch door >/dev/null &
	await listening
	refused 1 "databoard0.4: databoard (process $!) has it open" databoard apply empty.conf
	kill $! && ends_with 143
	gpiod monitor "$(chip 4)" 1 &
	await listening
	refused 1 'holds the GPIO line level' databoard apply empty.conf
	databoard set 9 0xffff
	refused 1 'databoard0.9: its outputs would stop driving' databoard apply empty.conf
	databoard motor 19 0=cw
	refused 1 'databoard0.19: its motors would brake' databoard apply empty.conf
	databoard servo 18 regulate
	refused 1 'databoard0.18: its servo would be reset' databoard apply empty.conf
	databoard move 16 --jog cw --ignore-travel
	refused 1 'databoard0.16: its motor would stop' databoard apply empty.conf
	databoard apply --force empty.conf
	same "$BUS.1" "$(echo "$BUS".*)"
}

test_a_4005_is_never_left_undeclared() {
	plant_load
	sed -i '/^card 1 /d; /lamp/d' plant.conf
	has "$(databoard apply --force)" 'keep the 4005'
	sed -i 's/irq=9/irq=0/' plant.conf
	refused 1 'would conduct after the reset' databoard apply --force
	databoard reset
	same 0xffff "$(pins 1)"
	sed -i 's/irq=0/irq=9/' plant.conf
	echo 'card 1 4011' >>plant.conf
	refused 1 'it would conduct on every output' databoard apply
}

test_another_converter_line_needs_force() {
	plant_load
	sed -i 's/irq=9/irq=0/' plant.conf
	refused 1 'databoard0 has irq=9, and the file has 0' databoard apply
	same 1 "$(sim_get rack0/resets)"
	databoard apply --force
	same '0 0xffff door=off' "$(<"$BUS/irq") $(pins 1) $(databoard get door)"
	same "The rack is as $DATABOARD_CONF says." "$(databoard apply)"
}

test_a_faulty_or_empty_file_applies_nothing() {
	plant_copy
	plant_rack
	echo 'signal x 9:in0' >>plant.conf
	refused 1 'plant.conf:20: ' databoard apply --force
	refused 1 'declares no card' databoard apply --force /dev/null
	same 0 "$(sim_get rack0/resets)"
	echo 'card 1.4 4011' >second.conf
	refused 1 'no such converter' databoard apply second.conf
}

test_a_card_that_does_not_answer_keeps_no_other_from_its_declaration() {
	plant_copy
	ALSO=30:4103 plant_rack
	printf 'card 20 4117\ncard 30 4103 safe=2\n' >>plant.conf
	refused 1 'databoard0.20: the 4117 cannot be used: it does not answer' databoard apply
	same 0x2 "$(pins 30)"
	sim_set violations 0
}

# The command judges a file with no driver, so its table must agree with theirs.
test_the_command_and_the_drivers_take_the_same_options() {
	local card address type name ours theirs value taken values=('&H3' 4 1000001)

	[ -z "${DATABOARD_LONG:-}" ] || values+=(0b11 010 0x 1000000 0xffffffff 0x100000000 +1 safe)
	rack_load declare=0
	# Any of these inputs can then be the witness.
	sim_set rack0/8/inputs 0xfffffff00
	for card in 0:4012 1:4005 2:4006 3:4008 4:4011 5:4103 6:4095 8:4085 9:4013 12:4115 \
		16:4066 18:4002 19:4014 20:4117 24:5070; do
		address=${card%:*} type=${card#*:}
		echo "card $address $type zzzzzzzz=1" >one.conf
		ours=$({ databoard check one.conf 2>&1 || true; } | sed -n "1s/.*'zzzzzzzz'//p")
		! echo "$card:zzzzzzzz=1" 2>/dev/null >"$BUS/new_card" || fail "$card took any option"
		theirs=$(dmesg | sed -n 's/.*"zzzzzzzz"; it has//p' | tail -n1)
		for name in $theirs; do
			[[ " none name interlock " != *" $name "* ]] || continue
			has "$ours" "$name"
			[[ $type != 4085 && $type != 4115 ]] || for value in "${values[@]}"; do
				echo "card $address $type $name=$value" >one.conf
				taken=0
				databoard check one.conf >/dev/null 2>&1 || taken=1
				if echo "$card:$name=$value" 2>/dev/null >"$BUS/new_card"; then
					same "$name=$value 0" "$name=$value $taken"
					same "The rack is as one.conf says." "$(databoard apply one.conf | head -n1)"
					echo "$address" >"$BUS/delete_card"
				else
					same "$name=$value 1" "$name=$value $taken"
				fi
			done
		done
	done
}

test_a_card_list_takes_comments_and_every_spelling_of_numbers() {
	rack_load declare=0
	printf '# relays\n&H5:4103:safe=0b11 # two are on\n\n0b100:4011\n' >list
	cat list >"$BUS/new_card"
	same '0x3 4011' "$(pins 5) $(<"$BUS.4/type")"
	databoard set 5 '&H0f'
	same 0xf "$(pins 5)"
}

test_doctor_compares_the_file_with_what_runs() {
	plant_copy
	ALSO=6:4095 plant_rack
	refused 1 'the driver is not loaded' databoard doctor
	databoard apply
	has "$(databoard doctor)" 'its 5 cards run as it says'
	echo 6:4095 >"$BUS/new_card"
	has "$(databoard doctor)" 'is 4095, and the file has no card there'
	sed -i 's/ release=safe//' plant.conf
	refused 1 'is 4103:release=safe:interlock=4+5@200ms, and the file has 4103:inter' databoard doctor
	echo nonsense >>plant.conf
	refused 1 'plant.conf:20: ' databoard doctor
}

test_survey_names_each_answering_type_among_the_fits_and_writes_nothing() {
	local card

	rack_load declare=0
	for card in 1 2 4 8 9; do
		sim_set "rack0/$card/inputs" 0xfe7e
	done
	databoard survey >draft 2>told
	for card in 1:4005 2:4006 4:4011 8:4085 9:4013 12:4115 18:4002 20:4117; do
		grep -q "^${card%:*} .* ${card#*:}" told || fail "no $card in $(<told)"
		grep -qx "#card ${card%:*} TYPE" draft
	done
	same '4011 4008 4006' "$(sed -n 's/^# Address 4 .*fits: //p' draft)"
	same '' "$(grep -v -e '^#' -e '^$' draft)"
	same '0 0x0' "$(sim_get rack0/user_writes) $(pins 5)"
}

test_survey_sees_switches_and_lights_lamps() {
	rack_load declare=0 cards=0:4012,3:4008,4:4011,5:4103,8:4085
	echo 3:4008 >"$BUS/new_card"
	mkfifo keys
	databoard survey --watch 2s --lamps <keys >draft 2>told &
	exec 3>keys
	await grep -q 'Work the switches' told
	sim_set rack0/4/inputs 0xfdff
	sim_set rack0/3/inputs 0xfffe
	sim_set rack0/8/inputs 0xfffffffdf
	printf '\n\n\n\n' >&3
	await grep -q 'address 5: $' told
	same 5 "$(sim_get rack0/selected)"
	printf '4130\n4103\nq\n' >&3
	ends_with 0
	has "$(<told)" '4:in9 went to 0'
	has "$(<told)" "did you mean '4103'"
	same '3:in0 4:in9 8:in5' "$(sed -n 's/^#signal [^ ]* //p' draft | xargs)"
	grep -qx '#card 5 4103' draft
	same 'card 3 4008' "$(grep -v -e '^#' -e '^$' draft)"
}

run_tests "$@"
