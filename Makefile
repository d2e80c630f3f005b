# SPDX-License-Identifier: GPL-2.0-only
#
#   make [KDIR=...]	build the modules and the databoard command
#   make demo		show the drivers at work, in a virtual machine
#   make shell		a prompt in that machine
#   make test		the kselftests; TESTS="bus clock" runs those alone
#   make test-long	the same with the long runs
#   make test-debug	the same on a debug kernel that it builds, with line coverage
#   make bench		access counts, latencies and rates, in guest time
#   make check		compiler warnings, sparse, checkpatch and shellcheck
#
# KERNEL=6.12 boots that kernel instead of 6.1.

VERSION := $(shell cat VERSION)
KERNEL ?= 6.1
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

.PHONY: all modules tool guest demo shell test test-long test-debug test-setup bench check clean

all: modules
	@$(MAKE) $(PARALLEL) tool

modules:
ifeq ($(KDIR),$(GUEST_KDIR))
	@$(SETUP) kernel $(KERNEL)
endif
	+@tools/vm/build-modules "$(KDIR)" $(PARALLEL) $(KBUILD_ARGS)

include tools/databoard/rules.mk selftests/rules.mk
-include tools/packaging/rules.mk

guest:
	@$(SETUP) packages demo
	@$(MAKE) -s all KDIR=$(GUEST_KDIR) KBUILD_ARGS="KCFLAGS=-g0 CONFIG_DATABOARD_EXAMPLE=m GCOV_PROFILE=y"
	@tools/vm/stage $(KERNEL)

demo: guest
	@tools/vm/run -k $(KERNEL) tools/vm/demo

shell: guest
	@tools/vm/run -k $(KERNEL)

test-setup:
	@$(SETUP) packages demo test
	@$(SETUP) source
	@$(MAKE) -s $(PARALLEL) test-programs
	@$(MAKE) guest

test: test-setup
	@selftests/run -k $(KERNEL) $(TESTS)

test-long: test-setup
	@selftests/run -k $(KERNEL) -l $(TESTS)

test-debug:
	@$(SETUP) packages demo
	@tools/vm/debug-kernel
	@$(MAKE) test KERNEL=debug
	@selftests/coverage

bench:
	@$(MAKE) test-setup TESTS=bench
	@tools/vm/run -k $(KERNEL) -m timed -t 1800 /selftests/bench

check:
	@tools/check/run

clean:
	rm -rf tools/databoard/databoard $(filter-out build/cache,$(wildcard build/*))
