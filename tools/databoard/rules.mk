# SPDX-License-Identifier: GPL-2.0-only
TOOL_OBJECTS := $(patsubst tools/databoard/%.c,build/tool/%.o,$(wildcard tools/databoard/*.c))

tool: tools/databoard/databoard
	@:

tools/databoard/databoard: $(TOOL_OBJECTS)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ -lm

build/tool/%.o: tools/databoard/%.c $(wildcard tools/databoard/*.h) $(UAPI) VERSION
	@mkdir -p $(@D)
	$(CC) $(USER_CFLAGS) -Wextra -Wno-unused-parameter -DVERSION='"$(VERSION)"' \
		$(CPPFLAGS) $(CFLAGS) -c -o $@ $<
