# SPDX-License-Identifier: GPL-2.0-only
LIBRARY_FILES := $(wildcard tools/libdataboard/*.[ch] tools/libdataboard/*/*.[ch])
LIBRARY_HEADERS := $(filter %.h,$(LIBRARY_FILES))
LIBRARY_OBJECTS := $(patsubst tools/libdataboard/%.c,$(OUT)/library/%.o,$(filter %.c,$(LIBRARY_FILES)))

$(OUT)/library/%.o: tools/libdataboard/%.c $(LIBRARY_HEADERS) $(UAPI)
	@mkdir -p $(@D)
	$(CC) $(USER_CFLAGS) -Wextra -Wno-unused-parameter -fPIC -fno-semantic-interposition \
		-iquote tools/libdataboard $(CPPFLAGS) $(CFLAGS) -c -o $@ $<

SONAME := libdataboard.so.0
SHARED_LIBRARY := $(OUT)/$(SONAME)

library: $(SHARED_LIBRARY)
	@:

$(SHARED_LIBRARY): $(LIBRARY_OBJECTS) tools/libdataboard/databoard.map
	$(CC) $(CFLAGS) $(LDFLAGS) -shared -Wl,-soname,$(SONAME),--no-undefined \
		-Wl,--version-script,tools/libdataboard/databoard.map -o $@ $(LIBRARY_OBJECTS) -lm
