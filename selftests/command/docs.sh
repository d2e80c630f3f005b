# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Nothing that a user can reach is missing from the manual.
# Machine: host
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"

top=$DATABOARD_TOP
manual=$top/Documentation

# names PATTERN DIRECTORY: what the pattern matches after its \K, of which there must be some
names() {
	grep -rhoP --include='*.[ch]' "$1" "$top/$2" | sort -u
}

test_every_sysfs_attribute_is_in_the_abi_files() {
	local name missing=

	sed -n 's|^What:.*/||p' "$manual"/ABI/* >documented
	names '(&dev_attr_|&iio_dev_attr_|\bIIO_DEVICE_ATTR\w*\(|\b(BIN|CLASS|BUS|DRIVER)_ATTR\w*\()\K\w+' \
		drivers >attributes
	while read -r name; do
		grep -qx "$name" documented || missing+=" $name"
	done <attributes
	same '' "$missing"
}

test_every_ioctl_and_event_is_in_the_reference() {
	local header name missing=

	for header in "$top"/include/uapi/linux/databoard/*.h; do
		grep -qx ".. kernel-doc:: ${header#"$top/"}" "$manual/api.rst" || missing+=" $header"
		sed -n '\|^/\*\*$|,\|\*/|p' "$header" >>comments
	done
	names '(#define\s+|^\s+)\KDATABOARD_(IOC|EVENT)_(?!MAGIC)\w+' include/uapi >calls
	while read -r name; do
		grep -qw "$name" comments || missing+=" $name"
	done <calls
	same '' "$missing"
}

# It must begin a row or an entry, on its module's page.
test_every_module_parameter_is_described() {
	local directory name page missing=

	for directory in $(grep -rl 'module_param' "$top/drivers" | xargs dirname | sort -u); do
		case ${directory##*/} in
		pc4680) page=converter ;;
		sim) page=simulator ;;
		rtc | twoport) page=clocks ;;
		*) page='*' ;;
		esac
		for name in $(names '\bmodule_param\w*\(\K\w+' "${directory#"$top/"}"); do
			grep -rqE --include="$page.rst" "^( *\* - )?(\`\`$name(=[^ ]*)?\`\`|$name  )" "$manual" ||
				missing+=" ${directory##*/}/$name"
		done
	done
	same '' "$missing"
}

test_every_card_type_is_in_the_table_of_types() {
	local type missing=

	names '^MODULE_ALIAS_DATABOARD\("\K(?!example)\w+' drivers >types
	while read -r type; do
		grep ':doc:' "$manual/converter.rst" | grep -qw "$type" || missing+=" $type"
	done <types
	same '' "$missing"
}

run_tests "$@"
