# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# databoard record with nobody there: days, the clock, reloads, rotation and its file of arguments.
# Machine: timed, User space
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"
# shellcheck source=selftests/lib/recording.sh
. "$DATABOARD_TOP/selftests/lib/recording.sh"

SWEDEN=CET-1CEST,M3.5.0,M10.5.0/3

# set_clock UTC: the clock is put back when the case ends.
set_clock() {
	: "${real_time:=$EPOCHSECONDS}"
	trap 'jobs -p | xargs -r kill -9; date -us "@$real_time" >/dev/null' EXIT
	date -us "$1" >/dev/null
}

stop_recorder() {
	kill -TERM $!
	ends_with 143
}

# Times of day in a CSV file, to a hundredth of a second
times_in() {
	sed -nE 's/^[0-9-]*T(.{11}).*/\1/p' "$1" | xargs
}

# changes FILE COLUMN: how often it differs from the row before
changes() {
	awk -F, -v n="$2" 'NR > 2 && $n != last { count++ } { last = $n } END { print count + 0 }' "$1"
}

test_no_other_column_slows_the_inputs_or_the_outputs() {
	local words

	plant_load
	for words in 'door boiler' 'door pump' '--every 2s door boiler pump'; do
		# shellcheck disable=SC2086
		databoard record --on-change --force -o out.csv $words &
		sleep 0.3
		await has_lines out.csv 2
		databoard sim 4 toggle_mask=1 toggle_ns=7000000 toggle_count=20
		sleep 0.3
		stop_recorder
		same 20 "$(changes out.csv 3)"
		same '' "$(awk -F, 'NR > 2 && $2 < last; { last = $2 }' out.csv)"
	done

	databoard record --on-change -o all.csv pump boiler door &
	await has_lines all.csv 2
	for _ in 1 2 3 4; do
		databoard set --pulse 2ms pump=on
		sleep 0.07
	done
	sim_set rack0/12/in3_uv 1250000
	await grep -q ,30.00, all.csv
	stop_recorder
	same '8 1 0' "$(changes all.csv 3) $(changes all.csv 4) $(changes all.csv 5)"
}

# Each channel has 0.1 V of another hum on 2.5 V. Scans that lock onto one see no spread in it.
test_statistics_lock_onto_no_hum() {
	local every period channel=20

	rack_load cards=12:4115
	for period in 20000 16667 10000 8333 6667 4000 2857 1818; do
		sim_set rack0/12/in${channel}_shape 2
		sim_set rack0/12/in${channel}_uv 2500000
		sim_set rack0/12/in${channel}_amplitude_uv 100000
		sim_set rack0/12/in$((channel++))_period_us $period
	done
	for every in 1s 6s; do
		databoard record --every $every --stats -n 1 12:20-27 >out.csv
		same '' "$(awk -F, 'NR > 1 { for (i = 3; i < NF; i += 3)
			if ($i < 2.495 || $i > 2.505 || $(i + 2) - $(i + 1) < 0.18) print }' out.csv)"
	done
}

test_statistics_take_fewer_scans_if_the_card_has_no_time_for_more() {
	rack_load cards=12:4115:settle_us=20000
	has "$(databoard record --every 1s --stats -n 1 12:25,20)" ,2.5000,2.5000,
}

test_rows_fall_on_the_clock_and_follow_its_steps() {
	plant_load
	set_clock '2031-03-01 12:29:57.3'
	# Half past twelve in UTC is a whole hour in India.
	TZ=IST-5:30 databoard record --every 1h --align --local-time -n 1 door >out.csv
	has "$(<out.csv)" $'\n2031-03-01T18:00:00.00'
	has "$(<out.csv)" '+05:30,'

	set_clock '2031-03-01 12:00:58.2'
	databoard record --every 1min --align --stats -n 3 -o stats.csv boiler &
	await has_lines stats.csv 2
	set_clock '2031-03-01 14:10:58.4'
	await has_lines stats.csv 3
	set_clock '2031-03-01 09:00:58.7'
	ends_with 0
	same '12:01:00.00 14:11:00.00 09:01:00.00' "$(times_in stats.csv)"

	refused 2 'divides an hour' databoard record --every 7min --align door
	refused 2 'needs --every' databoard record --align door
}

test_each_day_has_one_file_through_restarts_and_power_cuts() {
	local options=(--every 1s --align --local-time --daily -D . boiler)

	plant_load
	export TZ=$SWEDEN
	set_clock '2031-03-29 22:59:57.2'
	databoard record -n 3 "${options[@]}"
	same '23:59:58.00 23:59:59.00' "$(times_in 2031-03-29.csv)"
	printf '2031-03-30T00:00:01.000012+01:00,3.1,6\0\0\0' >>2031-03-30.csv
	# Summer time begins.
	set_clock '2031-03-30 00:59:58.2'
	has "$(databoard record -n 2 "${options[@]}" 2>&1)" 'ended in a part of a row'
	same '00:00:00.00 01:59:59.00 03:00:00.00' "$(times_in 2031-03-30.csv)"
	same '60.00,,0 60.00,,0 60.00,,0' "$(values 2031-03-30.csv)"
	same '+01:00 +01:00 +02:00' "$(grep -o '+0.:00' 2031-03-30.csv | xargs)"

	# The power stays away until the next day, and then there are other columns.
	printf '2031-03-30T03:00:01' >>2031-03-30.csv
	set_clock '2031-03-31 10:00'
	databoard record -n 1 "${options[@]}"
	databoard record -n 1 "${options[@]}" door
	databoard record -n 1 "${options[@]}" door
	same '' "$(tail -c1 2031-03-30.csv)"
	same '2031-03-29.csv 2031-03-30.csv 2031-03-31.csv 2031-03-31_01.csv' "$(echo 2031*)"
	same '60.00,0,,0 60.00,0,,0' "$(values 2031-03-31_01.csv)"
	refused 2 'needs --directory' databoard record --daily door
}

test_a_day_with_no_change_has_its_file_in_each_format() {
	local format pids=()

	plant_load
	set_clock '2031-03-01 23:59:57'
	for format in csv jsonl vcd; do
		databoard record --on-change --daily -D . -f $format door &
		pids+=($!)
	done
	await grep -sqx 0A 2031-03-02.vcd
	await test -s 2031-03-02.jsonl
	await has_lines 2031-03-02.csv 2
	kill "${pids[@]}"
	wait
	same '0,0 0,0' "$(values 2031-03-01.csv) $(values 2031-03-02.csv)"
	databoard record -n 1 --daily -D . -f jsonl door
	databoard record -n 1 --daily -D . -f vcd door
	same '2 2031-03-02.vcd 2031-03-02_01.vcd' "$(wc -l <2031-03-02.jsonl) $(echo 2031-03-02*.vcd)"
}

test_a_decimal_comma_goes_with_semicolons() {
	plant_load
	databoard record -n 1 --decimal-comma 'a;b.c=draught' 12:3 door >out.csv
	same 'time;elapsed (s);"a;b.c (scaled)";databoard0.12-in3 (V);door (on);out of range;lost' \
		"$(head -n1 out.csv)"
	[[ $(tail -n1 out.csv) =~ Z\;0,[0-9]{6}\;-0,5000\;2,5000\;0\;\;0$ ]] || fail "$(<out.csv)"
	refused 2 'is for CSV' databoard record --decimal-comma -f jsonl door
}

newest_has() {
	local files=(logs/*)

	grep -sq -- "$1" "${files[-1]}"
}

test_a_reload_follows_edits_and_outlasts_their_mistakes() {
	plant_load
	mkdir logs
	echo 'RECORD=--rate 5 boiler' >log.conf
	databoard record -D logs --config log.conf 2>errors &
	await newest_has ',60.00,,0$'
	sed -i 's/0..120 unit=degC/32..248 unit=degF/' plant.conf
	kill -HUP $!
	await newest_has ',140.0*,,0$'
	newest_has 'boiler (degF)'
	# No scan is missing between the two files.
	same '' "$(awk -F, 'FNR > 1 { if (last && $2 - last > 0.21) print; last = $2 }' logs/*)"

	sed -i 's/boiler 12:3/boiler 12:10/' plant.conf
	kill -HUP $!
	await newest_has ',75.2[0-9]*,,0$'
	echo 'RECORD=--rate 5 boiler dor' >log.conf
	kill -HUP $!
	await grep -q 'goes on as it was' errors
	has "$(<errors)" "did you mean 'door'"
	echo 'RECORD=--rate 5 door pump' >log.conf
	kill -HUP $!
	await newest_has '[0-9],0,0,0$'
	stop_recorder
}

test_a_file_that_stays_in_place_keeps_its_columns() {
	plant_load
	databoard record -r 5 -o out.csv boiler 2>errors &
	await has_lines out.csv 2
	sed -i 's/0..120/0..100/' plant.conf
	kill -HUP $!
	await grep -q ,50.00, out.csv
	sed -i 's/0..100 unit=degC/273..373 unit=K/' plant.conf
	kill -HUP $!
	await grep -q 'need a new file' errors
	mv out.csv old.csv
	kill -HUP $!
	await grep -sq ,323.00, out.csv
	stop_recorder
	has "$(<out.csv)" 'boiler (K)'
	[[ $(<old.csv) != *,323.* ]]
}

test_a_file_that_is_emptied_or_deleted_begins_again_with_its_header() {
	local file pids=()

	plant_load
	databoard record -r 5 -o out.csv boiler &
	pids+=($!)
	databoard record -r 5 boiler >redirected.csv &
	pids+=($!)
	databoard record --on-change -o out.vcd door &
	pids+=($!)
	await grep -sqx 0A out.vcd
	await has_lines out.csv 2
	await has_lines redirected.csv 2
	for file in out.csv redirected.csv out.vcd; do
		: >$file
	done
	await grep -qx 0A out.vcd
	has "$(<out.vcd)" enddefinitions
	for file in out.csv redirected.csv; do
		await has_lines $file 2
		same 'time,elapsed (s),boiler (degC),out of range,lost' "$(head -n1 $file | cat -v)"
	done
	rm out.csv
	await has_lines out.csv 2
	kill "${pids[@]}"
	wait
	same 1 "$(grep -c ^time, out.csv)"

	mkdir logs
	databoard record -D logs door 2>errors &
	await newest_has ,0,0
	mv logs gone
	rm -r gone
	ends_with 1
	has "$(<errors)" 'so the recording ends'
}

# A loop of 12 mA on channel 20, a curve on channel 21, a meter and running hours
sensors_load() {
	plant_load
	export DATABOARD_TOTALS=$PWD/totals
	printf '%s\n' 'signal pressure 12:20 scale=4..20mA:0..10 shunt=220 unit=bar' \
		'signal curve 12:21 points=0.5:0,1:100,4:130' 'counter water 4:in2 each=2.5 unit=l' \
		'runtime hours 5:out3' >>plant.conf
	sim_set rack0/12/in20_uv 2640000
	databoard apply >/dev/null
}

test_a_faulty_sensor_gives_no_number_and_spoils_no_statistic() {
	sensors_load
	databoard record --every 2s --stats --sample-rate 5 -n 3 -o stats.csv pressure &
	await has_lines stats.csv 2
	sleep 1
	sim_set rack0/12/in20_uv 0
	ends_with 0
	local all='pressure_mean pressure_min pressure_max'
	same "4.9976,4.998,4.998,,0 4.9976,4.998,4.998,$all,0 ,,,$all,0" "$(values stats.csv)"
	has "$(databoard record -n 1 pressure)" ',,pressure,0'
	has "$(databoard record -n 1 --raw pressure)" ',2048,pressure,0'
	has "$(databoard record -n 1 -f jsonl pressure)" '{"pressure":null},"units":{"pressure":"bar"},"out_of_range":["pressure"]'
	has "$(databoard record -n 1 -f vcd pressure)" $'1B\nrNaN A\n0!'

	# A ramp from 0.5 to 1.5 V has the mean 76.25 on this curve, though its mean voltage is 100.
	databoard sim 12 in21_shape=1 in21_uv=1000000 in21_amplitude_uv=500000 in21_period_us=1000000
	databoard record --every 1s --stats --sample-rate 50 -n 1 curve >curve.csv
	[[ $(values curve.csv) = 7[4-8].* ]] || fail "$(<curve.csv)"
}

test_rows_have_totals_their_increases_and_their_doubts() {
	sensors_load
	databoard record --every 1s --increase -n 4 -o out.csv water &
	await has_lines out.csv 2
	databoard sim 4 toggle_mask=4 toggle_ns=20000000 toggle_count=6
	await has_lines out.csv 3
	databoard set water=1000
	await has_lines out.csv 4
	databoard reset
	ends_with 0
	same 'time,elapsed (s),water (l),water_increase (l),may be wrong,lost' "$(head -n1 out.csv)"
	same '0.0,,,0 7.5,7.5,,0 1000.0,0.0,,0 1000.0,0.0,water,0' "$(values out.csv)"
	has "$(databoard record -n 1 -f jsonl water)" '"may_be_wrong":["water"]'
	has "$(databoard record -n 1 -f vcd water)" 'water-may-be-wrong'
	has "$(databoard record --every 0.2s --stats -n 1 door hours)" \
		'door_max (on),hours (h),may be wrong,lost'
	refused 2 'needs a counter' databoard record --increase door

	# A row that has waited in the queue must not get the total of a later time.
	databoard record -r 2 -n 3 -o stalled.csv water 2>/dev/null &
	await has_lines stalled.csv 2
	kill -STOP $!
	sleep 3.5
	kill -CONT $!
	ends_with 1
	has "$(values stalled.csv)" ' ,,0'
}

# configured TEXT: the columns that a file with this text gives
configured() {
	printf '%b' "$1" >log.conf
	databoard record -n 1 --config log.conf | sed -n 's/^time,elapsed (s),//p'
}

test_the_file_of_arguments_is_followed_or_refused() {
	local text

	plant_load
	for text in 'export RECORD=door pump' '\xef\xbb\xbfRECORD=door pump\r\n' \
		"RECORD=door pump # the owner's" '# log\n; it\n RECORD = "door pump"  # both\n' \
		'RECORD=door \\\n\tpump\n' "RECORD=boiler\nrecord='-r 5 door pump'" \
		'\xff\xfeR\0E\0C\0O\0R\0D\0=\0d\0o\0o\0r\0,\0p\0u\0m\0p\0'; do
		same 'door (on),pump (on),lost' "$(configured "$text")"
	done
	same '温度 # 1 (on),#2 (on),lost' "$(configured "RECORD=-r 5 '温度 # 1=door' #2=pump")"
	cp plant.conf other.conf
	echo 'signal fan 5:out4' >>other.conf
	same 'fan (on),lost' "$(configured 'DATABOARD_CONF=other.conf\nRECORD=fan')"

	refused 1 "log.conf:2: cannot follow 'pump'" configured 'RECORD=door\npump'
	refused 1 "log.conf:2: cannot follow 'u=12:3'" configured 'RECORD=door\nu=12:3'
	refused 1 "log.conf:1: cannot follow '--every 1s'" configured '--every 1s'
	refused 1 'RECORDS is none of' configured 'RECORDS=door'
	refused 1 'does not say what to record' configured '#RECORD=door'
	refused 1 'log.conf:1: a quote (") is not closed' configured 'RECORD="door'
	refused 2 "log.conf: unrecognized option '--evry'" configured 'RECORD=--evry 1s'
	refused 1 'cannot open none.conf' databoard record --config none.conf
}

run_tests "$@"
