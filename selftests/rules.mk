# SPDX-License-Identifier: GPL-2.0-only
KSELFTEST := $(DATABOARD_CACHE)/source/tools/testing/selftests
TEST_CFLAGS := $(USER_CFLAGS) -O0 -Werror -Wno-maybe-uninitialized -isystem $(KSELFTEST) -Iselftests/lib
TEST_LIB := $(patsubst selftests/lib/%.c,build/selftests/lib/%.o,$(wildcard selftests/lib/*.c))
TEST_HEADERS := $(wildcard selftests/lib/*.h) $(UAPI)
TEST_NAMES := $(or $(foreach test,$(TESTS),$(firstword $(subst :, ,$(test)))),*)
TEST_PROGRAMS := $(patsubst selftests/%.c,build/selftests/bin/%,$(wildcard $(TEST_NAMES:%=selftests/%.c)))
EXAMPLES := $(patsubst tools/examples/%.c,build/selftests/bin/example-%,$(wildcard tools/examples/*.c))

.PHONY: test-programs
.SECONDARY: $(TEST_LIB)
test-programs: $(TEST_PROGRAMS) $(EXAMPLES) build/selftests/bin/kernel-rtctest

build/selftests/lib/%.o: selftests/lib/%.c $(TEST_HEADERS)
	@mkdir -p $(@D)
	$(CC) $(TEST_CFLAGS) -c -o $@ $<

build/selftests/bin/%: selftests/%.c $(TEST_LIB) $(TEST_HEADERS)
	@mkdir -p $(@D)
	$(CC) $(TEST_CFLAGS) -s -o $@ $< $(TEST_LIB) -lm

build/selftests/bin/example-%: tools/examples/%.c $(UAPI)
	@mkdir -p $(@D)
	$(CC) -std=gnu11 -O2 -Wall -Wextra -Werror -Iinclude/uapi -s -o $@ $<

build/selftests/bin/kernel-rtctest:
	@mkdir -p $(@D)
	$(CC) -O1 -D_GNU_SOURCE -I$(KSELFTEST) -s -o $@ $(KSELFTEST)/rtc/rtctest.c
