# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The calls of the Python module. The cases are in python.py, and share one interpreter and one
# rack, since a guest takes seconds to start either.
# Machine: smp, Needs 64 bits, User space
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"
# shellcheck source=selftests/lib/plant.sh
. "$DATABOARD_TOP/selftests/lib/plant.sh"

set -e
cd "$(mktemp -d -p /dev/shm)"
dmesg -C
trap 'rack_unload || exit 1' EXIT
plant_copy
echo 'signal heater 5:out0' >>plant.conf
plant_rack
databoard apply >/dev/null
python3 "$DATABOARD_TOP/selftests/library/python.py" "${2:-}"
