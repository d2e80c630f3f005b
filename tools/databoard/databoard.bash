# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Completion for databoard(1). Commands and options come from its own --help.

# The names of the devices that match a pattern
_databoard_names() {
	local path

	compgen -G "$1" | while read -r path; do
		echo "${path##*/}"
	done
}

# 4 for the card at that address on bus 0, and 1.4 on another
_databoard_cards() {
	_databoard_names '/sys/bus/databoard/devices/databoard*.*' | sed 's/^databoard\(0\.\)\?//'
}

# _databoard_plant COMMAND KINDS: the plant file's names of those kinds
_databoard_plant() {
	"$1" list --names 2>/dev/null | awk -v kinds="^($2)\$" '$2 ~ kinds { print $1 }'
}

_databoard() {
	local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
	local command=${COMP_WORDS[1]} words='' assigned=

	# Bash cuts --format=csv into three words.
	if [ "$word" = = ]; then
		word='' assigned=1
	elif [ "$previous" = = ]; then
		previous=${COMP_WORDS[COMP_CWORD - 2]} assigned=1
	fi

	if [ "$COMP_CWORD" = 1 ]; then
		words="--help --version $("$1" --help | sed -n 's/^ \([a-z]\+\)  .*/\1/p')"
	elif [[ $word = -* ]]; then
		words=$("$1" "$command" --help 2>/dev/null |
			sed -n 's/^ \(-., \|    \)\(--[a-z-]*\).*/\2/p')
	else
		case $command:$previous in
		record:-f | record:--format) words="csv jsonl vcd" ;;
		record:-t | record:--trigger)
			words=$(_databoard_names '/sys/class/databoard-trigger/*') ;;
		record:-o | record:--output | record:-D | record:--directory | record:--config) return ;;
		move:--jog) words="cw ccw" ;;
		move:--current) words="full hold" ;;
		program:program) words="$(_databoard_cards) $(_databoard_plant "$1" axis)" ;;
		trace:trace | help:help) words=$("$1" --help | sed -n 's/^ \([a-z]\+\)  .*/\1/p') ;;
		program:* | check:* | apply:* | trace:*) return ;;
		move:*) words="$(_databoard_cards) $(_databoard_plant "$1" axis)" ;;
		get:* | record:* | watch:*)
			words="$(_databoard_cards) $(_databoard_plant "$1" 'input|output|analog|counter')" ;;
		analog:*) words="$(_databoard_cards) $(_databoard_plant "$1" analog)" ;;
		set:* | wait:*)
			words=$(_databoard_plant "$1" "output$([ "$command" = set ] || echo '|input')")
			if [ -n "$assigned" ] && grep -qixF -- "$previous" <<<"$words"; then
				words="on off $([ "$command" = wait ] || echo toggle)"
			elif [ -z "$assigned" ]; then
				words+=" $(_databoard_cards) $(_databoard_plant "$1" counter)"
			else
				words=
			fi ;;
		clock:*) words=$(_databoard_names '/dev/rtc-*' | sed 's/^rtc-//') ;;
		scan:* | survey:* | top:* | reset:*)
			words=$(_databoard_names '/sys/bus/databoard/devices/databoard?') ;;
		switches:*) words=$(printf '%#x ' {256..992..32}) ;;
		plug:*) words=$(echo {0..63}) ;;
		list:* | totals:* | doctor:* | triggers:*) ;;
		*) words=$(_databoard_cards) ;;
		esac
	fi
	# The returns above leave the word to be completed as a file.
	compopt +o default 2>/dev/null
	mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}

complete -o default -F _databoard databoard
