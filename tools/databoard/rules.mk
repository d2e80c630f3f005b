# SPDX-License-Identifier: GPL-2.0-only
TOOL_FILES := $(wildcard tools/databoard/*.[ch] tools/databoard/*/*.[ch])
TOOL_OBJECTS := $(patsubst tools/databoard/%.c,$(OUT)/tool/%.o,$(filter %.c,$(TOOL_FILES)))

tool: tools/databoard/databoard
	@:

tools/databoard/databoard: $(OUT)/tool/databoard
	cp -f $< $@

$(OUT)/tool/databoard: $(TOOL_OBJECTS) $(LIBRARY_OBJECTS)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ -lm

$(OUT)/tool/%.o: tools/databoard/%.c $(filter %.h,$(TOOL_FILES)) $(LIBRARY_HEADERS) $(UAPI) VERSION
	@mkdir -p $(@D)
	$(CC) $(USER_CFLAGS) -Wextra -Wno-unused-parameter -DVERSION='"$(VERSION)"' \
		-iquote tools/databoard -iquote tools/databoard/lib -iquote tools/libdataboard \
		$(CPPFLAGS) $(CFLAGS) -c -o $@ $<
