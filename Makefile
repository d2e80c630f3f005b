# SPDX-License-Identifier: GPL-2.0-only
#
#   make [KDIR=...]	build the modules, the databoard command and the library
#   make demo		show the drivers at work, in a virtual machine
#   make shell		a prompt in that machine
#   make test		the kselftests; TESTS="bus clock" runs those folders alone
#   make test-main	those of the main job and of safety
#   make test-long	all of them, with the long runs, and on the other kernels
#   make test-released	the programs of each release, on today's modules
#   make test-fresh	make demo, make test and DKMS in a new Debian 13
#   make test-debug	the kselftests on a debug kernel that it builds, with line coverage
#   make bench		access counts, latencies and rates, in guest time; PARTS="edges bare" runs those
#   make replay		compare a file of "databoard trace", TRACE=..., with the simulator's models
#   make check		compiler warnings, sparse, checkpatch, shellcheck, flake8 and mypy
#
# KERNEL= chooses what is booted: 6.1, 6.12, newest, rt or i386.

VERSION := $(shell cat VERSION)
KERNEL ?= $(shell bash -c '. tools/vm/lib.sh && default_kernel')
KERNEL := $(KERNEL)
DATABOARD_CACHE ?= $(CURDIR)/build/cache
export DATABOARD_CACHE

MAKEFLAGS += --no-print-directory
PARALLEL := $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))
SETUP := tools/vm/setup
GUEST_KDIR := $(DATABOARD_CACHE)/kernel-$(KERNEL)/build
KDIR ?= $(firstword $(wildcard /lib/modules/$(shell uname -r)/build) $(GUEST_KDIR))

CFLAGS ?= -O2 -g
USER_CFLAGS := -std=gnu11 -Wall -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -D_TIME_BITS=64 -Iinclude/uapi
UAPI := $(wildcard include/uapi/linux/*.h include/uapi/linux/databoard/*.h)

# Programs are built under $(OUT). Those of the 32-bit guest are linked with its own C library.
OUT := build
GUEST_OUT := build
ifeq ($(KERNEL),i386)
GUEST_OUT := build/i386
SYSROOT := $(DATABOARD_CACHE)/guest-i386
FOR_GUEST := OUT=$(GUEST_OUT) UNWANTED=%-32 CC='$(CC) -m32 -march=i686 --sysroot=$(SYSROOT) \
	-B$(SYSROOT)/usr/lib/gcc/i686-linux-gnu/12 -B$(SYSROOT)/usr/lib/i386-linux-gnu \
	-isystem $(SYSROOT)/usr/include/i386-linux-gnu'
endif

.PHONY: all modules tool library guest guest-setup guest-tool demo shell bench replay check clean
.PHONY: test test-main test-long test-released test-fresh test-debug test-setup

all: modules
	@$(MAKE) $(PARALLEL) tool library

modules:
ifeq ($(KDIR),$(GUEST_KDIR))
	@$(SETUP) kernel $(KERNEL)
endif
	+@tools/vm/build-modules "$(KDIR)" $(PARALLEL) $(KBUILD_ARGS)

include tools/libdataboard/rules.mk tools/databoard/rules.mk selftests/rules.mk
-include tools/packaging/rules.mk

guest-setup:
	@$(SETUP) packages demo
ifeq ($(KERNEL),i386)
	@$(SETUP) i386
endif

guest-tool: $(OUT)/tool/databoard $(SHARED_LIBRARY)

guest: guest-setup
	@$(MAKE) -s all KDIR=$(GUEST_KDIR) KBUILD_ARGS="KCFLAGS=-g0 CONFIG_DATABOARD_EXAMPLE=m GCOV_PROFILE=y"
	@$(MAKE) -s $(PARALLEL) $(FOR_GUEST) guest-tool
	@tools/vm/stage $(KERNEL)

demo: guest
	@tools/vm/run -k $(KERNEL) -m timed tools/vm/demo

shell: guest
	@tools/vm/run -k $(KERNEL)

test-setup: guest-setup
	@selftests/list $(TESTS) >/dev/null
	@$(SETUP) packages test
	@$(SETUP) source
	@$(MAKE) -s $(PARALLEL) $(FOR_GUEST) test-programs
	@$(MAKE) guest

test: test-setup
	@selftests/run -k $(KERNEL) $(TESTS)

test-main:
	@$(MAKE) test TESTS="$(shell sed 's/#.*//' selftests/main)"

test-long: test-setup
	@selftests/run -k $(KERNEL) -l $(TESTS)
ifeq ($(TESTS),)
	@for kernel in $(filter-out $(KERNEL),6.1 6.12 newest rt i386); do \
		$(MAKE) test KERNEL=$$kernel || exit; \
	done
endif

test-released:
	@$(MAKE) test TESTS=install/released

test-fresh:
	@tools/vm/fresh $(if $(TESTS),TESTS="$(TESTS)")

test-debug:
	@$(SETUP) packages demo
	@tools/vm/debug-kernel
	@$(MAKE) test KERNEL=debug
	@selftests/coverage

bench:
	@$(MAKE) test-setup TESTS=install/abi
	@$(MAKE) -s $(FOR_GUEST) $(GUEST_OUT)/selftests/bin/bench
	@tools/vm/run -k $(KERNEL) -m $(if $(FOR_GUEST),slow,timed) -t 1800 \
		-c $(GUEST_OUT)/selftests/bin/bench=/selftests/bench \
		env $(if $(FOR_GUEST),DATABOARD_INSTRUCTION_NS=8) /selftests/bench $(PARTS)

replay:
	@test -f "$(TRACE)" || { echo "name a file of 'databoard trace': make replay TRACE=FILE" >&2; exit 2; }
	@$(MAKE) test-setup TESTS=install/abi
	@tools/vm/run -k $(KERNEL) -m timed -t 1800 -c "$(TRACE)=/selftests/trace" \
		-c $(GUEST_OUT)/selftests/bin/replay=/selftests/replay /selftests/replay /selftests/trace

check:
	@tools/check/run

clean:
	rm -rf tools/databoard/databoard $(filter-out build/cache,$(wildcard build/*))
