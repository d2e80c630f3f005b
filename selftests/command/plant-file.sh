# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# databoard check: the plant file as people save it, and as they get it wrong.
# Machine: host
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"

PATH=$DATABOARD_TOP/tools/databoard:$PATH
sample=$DATABOARD_TOP/selftests/lib/plant.conf

# understood COMMAND...: the sample means the same after that filter
understood() {
	"$@" <"$sample" >saved
	! cmp -s saved "$sample" || fail "$* changed nothing"
	same "$(databoard check --verbose "$sample")" "$(databoard check --verbose saved)"
}

# faulty LINE CAUSE: added to the sample, it is refused with its place
faulty() {
	{ cat "$sample" && echo "$1"; } >plant
	refused 1 "plant:$(wc -l <plant): " databoard check plant
	refused 1 "$2" databoard check plant
}

test_each_line_is_understood() {
	local text

	text=$(databoard check --verbose "$sample")
	has "$text" 'converter databoard0 io=0x300 irq=9'
	has "$text" 'card databoard0.5 4103:release=safe:interlock=4+5@200ms'
	has "$text" 'signal door databoard0.4:in0 on at 0 after 20 ms'
	has "$text" 'signal level databoard0.4:in1 on at 1'
	has "$text" 'signal lamp databoard0.1:out2 on at 0'
	has "$text" 'signal pump databoard0.5:out3 on at 1'
	has "$text" 'signal boiler databoard0.12:in3 0 V is 0 and 5 V is 120 degC'
	has "$text" 'axis table databoard0.16 80 steps to 1 mm from 0 to 300'
}

test_however_it_is_saved_it_means_the_same() {
	understood sed 's/$/\r/'
	understood tr '\n' '\r'
	understood sed '1s/^/\xef\xbb\xbf/'
	understood iconv -t UTF-16
	understood iconv -t UTF-16LE
	understood iconv -t UTF-16BE
	understood sh -c "sed 's/\$/\r/' | iconv -t UTF-16"
	understood sed 's/  */\t/g'
	understood sed 's/ /\xc2\xa0/g'
	understood sed 's/ /\xa0/g'
	understood sed G
	understood sed 's/^/  /; s/$/  /'
	understood head -c -1
	understood sed 's/.*/\U&/; s/DEGC/degC/; s/=MM/=mm/'
	understood sed 's/=/ = /g'
	understood sed 's/0x300/\&H300/; s/card 4 /card 0b100 /; s/card 12/card 0x0C/'
}

test_lines_may_come_in_any_order() {
	tac "$sample" >saved
	same "$(databoard check -v "$sample" | sort)" "$(databoard check -v saved | sort)"
}

test_a_refusal_has_the_file_the_line_and_the_cause() {
	faulty 'singal x 4:in2' "did you mean 'signal'?"
	faulty 'card 6 4130' "did you mean '4103'?"
	faulty 'card 6 4103 relase=safe' "did you mean 'release'?"
	faulty 'signal x 4:in2 activ-low' "did you mean 'active-low'?"
	faulty 'interlock pump gate_upp' "did you mean 'gate_up'?"
	faulty 'card 4 4008' 'line 5 has a card at that address'
	faulty 'card 64 4008' '63'
	faulty 'signal DOOR 4:in2' "has the name 'door' already"
	faulty 'signal x 4:in0' "already named 'door'"
	faulty 'signal x 4:in16' 'has no line'
	faulty 'signal x 7:in0' "no 'card' line"
	faulty 'signal x 4:in2 debounce=20' 'unit'
	faulty 'signal x 4:in2 active-low active-high' 'both'
	faulty 'signal x 12:4 scale=0..2,5:0..10' 'comma'
	faulty 'signal x 12:4 scale=1..1:0..10' ''
	faulty 'signal x 12:4 unit=bar' 'scale'
	faulty 'interlock pump lamp' 'another card'
	faulty 'interlock pump door' 'input'
	faulty 'axis y 5' '4066'
	faulty 'converter io=0x310' 'multiple of 0x20'
}

test_every_fault_is_told_at_once() {
	printf 'card 4 4011\nsignal a 4:in99\nbogus\nsignal b 9:in0\n' >plant
	same '2 3 4' "$({ databoard check plant 2>&1 || true; } | sed -n 's/^plant:\([0-9]*\):.*/\1/p' | xargs)"
}

test_a_time_may_stand_apart_from_its_unit_and_volts_may_have_theirs() {
	understood sed 's/debounce=20ms/debounce = 20 ms/; s/200ms/0.2 s/'
	understood sed 's/0\.\.5:/0..5V:/'
	faulty 'signal t 12:4 scale=0..5V' 'two ranges'
	faulty 'signal t 12:4 scale=0..5:0..120C' 'with no unit'
	faulty 'signal fan 5:out6 ; the fan' 'a comment begins with #'
	faulty '// the fan' 'a comment begins with #'
}

test_the_ellipsis_of_windows_1252_does_not_end_a_comment() {
	{ cat "$sample" && printf '# not yet\x85 card 6 4095\n# \xf0\x9f\x98\x85 card 7 4095\n'; } >plant
	same "$(databoard check --verbose "$sample")" "$(databoard check --verbose plant)"
}

test_what_looks_like_bits_stays_decimal_and_gives_a_warning() {
	echo 'card 5 4103 safe=00000011' >plant
	refused 0 'plant:1: warning: safe=00000011 is a decimal number' databoard check plant
	has "$(databoard check --verbose plant 2>&1)" safe=0xb
}

test_text_that_a_spreadsheet_or_a_parser_would_act_on_is_refused() {
	local text

	# shellcheck disable=SC2016
	for text in =A1 +a -a @a 1a 'a,b' 'a"b' '$end' 'a;b' dörr databoard0; do
		faulty "signal $text 4:in2" ''
	done
	# shellcheck disable=SC2016
	for text in 'a"b' 'a,b' "a'b" 'a\b' 'a;b' =A1 '$end'; do
		faulty "signal x 12:4 scale=0..5:0..1 unit=$text" 'unit'
	done
	echo 'card 12 4115
		signal t 12:0 scale=0..5:0..1 unit=°C' | iconv -t LATIN1 >plant
	has "$(databoard check --verbose plant)" '°C'
}

test_a_file_past_a_mebibyte_is_refused_unread() {
	head -c $((1 << 20)) <(cat "$sample" <(yes '#')) >plant
	databoard check plant
	echo >>plant
	refused 1 'larger than 1 MiB' databoard check plant
	refused 1 'larger than 1 MiB' databoard check /dev/zero
}

test_an_output_that_is_on_when_safe_is_warned_of() {
	printf 'card 5 4103\nsignal pump 5:3 active-low\n' >plant
	has "$(databoard check plant 2>&1)" 'plant:2: warning: pump is on when its card is safe'
}

# means LINE TEXT: added to the sample, it is understood so, and with no warning
means() {
	{ cat "$sample" && echo "$1"; } >plant
	same '' "$(databoard check plant 2>&1 >/dev/null)"
	has "$(databoard check --verbose plant)" "$2"
}

# doubted LINE WARNING
doubted() {
	{ cat "$sample" && echo "$1"; } >plant
	refused 0 "plant:$(wc -l <plant): warning: $2" databoard check plant
}

test_a_sensor_is_understood_with_what_is_valid_for_it() {
	local loop='4 mA is 0 and 20 mA is 10 bar through 220 ohms, valid from 3.6 mA to 21 mA'
	local table='0.62 V is 40, 1.35 V is 20, 3.7 V is -20 , valid from 0.62 V to 3.7 V'

	means 'signal p 12:4 scale=4..20mA:0..10 shunt=220 unit=bar' "$loop"
	means 'signal p 12:4 unit=bar SHUNT = 220ohm scale=20MA .. 4mA : 10..0' "$loop"
	means 'signal p 12:4 scale=0..20mA:0..10 shunt=250' '250 ohms, valid to 21 mA'
	means 'signal p 12:4 scale=4..20mA:0..10 shunt=220 valid=3..22mA' 'from 3 mA to 22 mA'
	means 'signal t 12:4 points=0.62:40,1.35:20,3.7:-20' "$table"
	means 'signal t 12:4 points = 3.7V:-20, 1.35V:20 , 0.62V:40' "$table"
	means 'signal t 12:4 points=4mA:0,12mA:1,20mA:9 shunt=100' '12 mA is 1, 20 mA is 9'
	means 'signal t 12:4 scale=1V..5V:0..8' '0 V is -2 and 5 V is 8 , valid from 0.1 V'
	means 'signal t 12:4 valid=-1..2.5' '5 V is 5 V, valid from -1 V to 2.5 V'
}

test_a_sensor_that_is_described_wrongly_is_refused() {
	faulty 'signal p 12:4 scale=4..20mA:0..10' 'shunt=220'
	faulty 'signal p 12:4 scale=4..20:0..10 shunt=220' 'needs a scale in mA'
	faulty 'signal p 12:4 scale=4..20mA:0..10 shunt=0' 'above 0'
	faulty 'signal p 12:4 scale=4..20mA:0..10 shunt=220 valid=1..4V' 'must be in mA'
	faulty 'signal p 12:4 scale=0..50mV:0..10' 'millivolts'
	faulty 'signal p 12:4 valid=4..1' 'least to the most'
	faulty 'signal p 12:4 scale=0..5:0..1 points=1:2,3:4' 'not both'
	faulty 'signal p 12:4 points=1:2' 'two or more'
	faulty 'signal p 12:4 points=0,62:40,1,35:20' 'decimal points'
	faulty 'signal p 12:4 points=1:2,1:3' 'both at 1'
	faulty 'signal p 12:4 points=1:2,2:2' 'same value'
	faulty "signal p 12:4 points=$(seq -s: 64 | sed 's/:/:1,/g'):2,65:3" 'at most 64'
	faulty 'signal p 4:in4 valid=1..2' 'means nothing here'
}

test_a_scale_that_the_card_cannot_have_is_warned_of() {
	doubted 'signal p 12:4 scale=4..20:0..10' 'p has a scale that goes to 20 V'
	doubted 'signal p 12:4 scale=0..120:0..5' 'p has a scale that goes to 120 V'
	doubted 'signal p 12:4 points=-20:3.7,0:2.5' 'p has a scale that goes to -20 V'
	doubted 'signal p 12:4 scale=4..20mA:0..10 shunt=500' 'p has 10 V across its shunt'
	doubted 'signal p 12:4 scale=0..5:0..120 valid=2..110' 'p has valid= beyond the 5 V'
	doubted 'signal p 12:4 scale=4..20mA:0..1 shunt=220 valid=1..4' 'p is valid nowhere'
	doubted 'signal p 12:4 points=1:40,2:2,3:10' 'p has points that both rise and fall'
}

test_a_counter_takes_what_it_does_not_say_from_its_line() {
	local witnessed=$PWD/witnessed

	sed 's/4011/& alive=in15/' "$sample" >"$witnessed"
	doubted 'counter n 4:in2' 'n cannot tell when its rack has had no power'
	local sample=$witnessed
	means 'counter n 4:in2 each=0.5 unit=m3' 'n databoard0.4:in2 on at 0, each time 0.5 m3'
	means 'counter n 4:in0' 'n databoard0.4:in0 on at 0 after 20 ms, each time 1'
	means 'counter n 4:in1 debounce=5ms' 'n databoard0.4:in1 on at 1 after 5 ms'
	means 'runtime n 4:in1 active-low' 'runtime n databoard0.4:in1 on at 0'
	means 'runtime n 1:out7' 'runtime n databoard0.1:out7 on at 0'
	faulty 'counter door 4:in2' "has the name 'door' already"
	faulty 'counter n 12:4' 'analog'
	faulty 'counter n 4:in2 each=0' 'above 0'
	faulty 'counter n 4:in2 each=0,5' 'comma'
	faulty 'counter n 5:out0 debounce=1ms' 'no debounce'
	faulty 'runtime n 5:out0 active-low' 'one sense'
	faulty 'runtime n 5:out0 unit=min' 'in hours'
	faulty $'counter n 4:in2\ncounter m 4:in2 debounce=1ms' 'give both the same'
	faulty $'runtime n 5:out0\ninterlock n pump' 'is a counter'
}

test_completion_offers_the_names_that_a_command_takes() {
	# shellcheck source=tools/databoard/databoard.bash
	. "$DATABOARD_TOP/tools/databoard/databoard.bash"
	export DATABOARD_CONF=$sample
	offered() {
		local COMP_WORDS=(databoard "$@") COMP_CWORD=$# COMPREPLY=()

		_databoard databoard || true
		printf '%s\n' "${COMPREPLY[@]}" | { grep '^[a-z]' || true; } | xargs
	}
	same 'lamp pump gate_up gate_down' "$(offered set '')"
	same 'on off' "$(offered set pump = o)"
	same 'on off' "$(offered wait door =)"
	same 'door level lamp pump gate_up gate_down boiler' "$(offered watch '')"
	same boiler "$(offered get b)"
	same table "$(offered move '')"
}

run_tests "$@"
