# SPDX-License-Identifier: GPL-2.0-only
KSELFTEST := $(DATABOARD_CACHE)/source/tools/testing/selftests
TEST_CFLAGS := $(USER_CFLAGS) -O0 -Werror -Wno-maybe-uninitialized -isystem $(KSELFTEST) -Iselftests/lib \
	-I$(OUT)/selftests
TEST_LIB := $(patsubst selftests/lib/%.c,$(OUT)/selftests/lib/%.o,$(wildcard selftests/lib/*.c))
TEST_HEADERS := $(wildcard selftests/lib/*.h) $(UAPI) $(OUT)/selftests/ioctls.h
TEST_PROGRAMS = $(addprefix $(OUT)/selftests/bin/, \
	$(filter-out $(UNWANTED),$(shell selftests/list $(TESTS) | sed -n 's/[: ].*\.c$$//p')))
EXAMPLES := $(patsubst tools/examples/%.c,$(OUT)/selftests/bin/example-%,$(wildcard tools/examples/*.c))

.PHONY: test-programs
.SECONDARY: $(TEST_LIB) $(TEST_LIB:.o=-32.o)
test-programs: $(EXAMPLES) $(OUT)/selftests/bin/kernel-rtctest $(OUT)/selftests/bin/replay
ifneq ($(filter test-programs,$(MAKECMDGOALS)),)
test-programs: $(TEST_PROGRAMS)
endif

$(OUT)/selftests/lib/%.o: selftests/lib/%.c $(TEST_HEADERS)
	@mkdir -p $(@D)
	$(CC) $(TEST_CFLAGS) -c -o $@ $<

$(OUT)/selftests/bin/%: selftests/%.c $(TEST_LIB) $(TEST_HEADERS)
	@mkdir -p $(@D)
	$(CC) $(TEST_CFLAGS) -s -o $@ $< $(TEST_LIB) -lm

$(OUT)/selftests/bin/library/%: selftests/library/%.c $(TEST_LIB) $(TEST_HEADERS) $(LIBRARY_OBJECTS)
	@mkdir -p $(@D)
	$(CC) $(TEST_CFLAGS) -iquote tools/libdataboard -s -o $@ $< $(TEST_LIB) $(LIBRARY_OBJECTS) -lm

$(OUT)/selftests/lib/%-32.o: selftests/lib/%.c $(TEST_HEADERS)
	@mkdir -p $(@D)
	$(CC) -m32 $(TEST_CFLAGS) -c -o $@ $<

$(OUT)/selftests/bin/%-32: selftests/%.c $(TEST_LIB:.o=-32.o) $(TEST_HEADERS)
	@mkdir -p $(@D)
	$(CC) -m32 $(TEST_CFLAGS) -s -o $@ $< $(TEST_LIB:.o=-32.o) -lm

$(OUT)/selftests/bin/clock/year: $(wildcard drivers/rtc/mm58174-year.*)

$(OUT)/selftests/ioctls.h: $(UAPI)
	@mkdir -p $(@D)
	selftests/lib/list-ioctls $^ >$@

$(OUT)/selftests/bin/bench: $(wildcard selftests/bench/*) $(LIBRARY_OBJECTS)
$(OUT)/selftests/bin/replay: $(wildcard selftests/replay/*.[ch])
$(OUT)/selftests/bin/bench $(OUT)/selftests/bin/replay: $(TEST_LIB) $(TEST_HEADERS)
	@mkdir -p $(@D)
	$(CC) $(TEST_CFLAGS) -iquote tools/libdataboard -O2 -s -o $@ $(filter %.c %.o,$^) -lm

$(OUT)/selftests/bin/example-%: tools/examples/%.c $(UAPI) $(SHARED_LIBRARY)
	@mkdir -p $(@D)
	$(CC) -std=gnu11 -O2 -Wall -Wextra -Werror -Iinclude/uapi -Itools/libdataboard -s -o $@ $< \
		-Wl,--as-needed $(SHARED_LIBRARY)

# The sanitizers have no library for the 32-bit guest.
ifeq ($(OUT),build)
ifneq ($(filter library/sanitized%,$(shell selftests/list $(TESTS))),)
test-programs: $(OUT)/selftests/bin/library-calls
endif
endif
SANITIZE := -fsanitize=address,undefined -fno-sanitize-recover=all

$(OUT)/sanitized/%.o: tools/libdataboard/%.c $(LIBRARY_HEADERS) $(UAPI)
	@mkdir -p $(@D)
	$(CC) $(USER_CFLAGS) $(SANITIZE) -iquote tools/libdataboard -c -o $@ $<

$(OUT)/selftests/bin/library-calls: $(wildcard selftests/library/calls/*) \
				    $(LIBRARY_OBJECTS:$(OUT)/library/%=$(OUT)/sanitized/%)
	@mkdir -p $(@D)
	$(CC) $(USER_CFLAGS) -Werror $(SANITIZE) -static-libasan -static-libubsan -pthread \
		-iquote tools/libdataboard -o $@ $(filter %.c %.o,$^) -lm \
		-Wl,--wrap=malloc,--wrap=calloc,--wrap=reallocarray,--wrap=strdup

$(OUT)/selftests/bin/kernel-rtctest:
	@mkdir -p $(@D)
	$(CC) -O1 -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -D_TIME_BITS=64 -I$(KSELFTEST) -s -o $@ $(KSELFTEST)/rtc/rtctest.c
