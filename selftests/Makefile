# SPDX-License-Identifier: GPL-2.0-only
#
# The tests as a kselftest collection. This is for tools/testing/selftests/databoard in a kernel
# tree, where tools/packaging/graft puts it; "make test" uses rules.mk. Each test is a program
# named FOLDER-TEST. Those in the file "anywhere" are built, and the others only say that they skip.

DRIVERS := ../../../../drivers/databoard
TOOLS := ../../../databoard

ALL := $(shell ./list | cut -d' ' -f1)
ANYWHERE := $(shell sed 's/\#.*//' anywhere)

TEST_GEN_PROGS := $(subst /,-,$(ALL))
TEST_GEN_PROGS_EXTENDED := databoard
EXTRA_CLEAN = $(OUTPUT)/ioctls.h $(OBJECTS)

include ../lib.mk

CFLAGS += -std=gnu11 -Wall -Wno-maybe-uninitialized -D_FILE_OFFSET_BITS=64 -D_TIME_BITS=64
CFLAGS += -D_GNU_SOURCE= -I$(DRIVERS)/include/uapi
UAPI := $(wildcard $(DRIVERS)/include/uapi/linux/*.h $(DRIVERS)/include/uapi/linux/databoard/*.h)
HEADERS := $(wildcard lib/*.h) $(UAPI) $(OUTPUT)/ioctls.h
OBJECTS := $(patsubst lib/%.c,$(OUTPUT)/%.o,$(wildcard lib/*.c)) $(OUTPUT)/guard.o
TEST_CFLAGS := -isystem .. -Ilib -I$(OUTPUT)

vpath %.c lib collection

$(OUTPUT)/ioctls.h: $(UAPI)
	$(Q)lib/list-ioctls $^ >$@

$(OBJECTS): $(OUTPUT)/%.o: %.c $(HEADERS)
	$(call msg,CC,,$@)
	$(Q)$(CC) $(CFLAGS) $(TEST_CFLAGS) -c -o $@ $<

define built
$(OUTPUT)/$(subst /,-,$(1)): $(1).c $(OBJECTS) $(HEADERS)
	$$(call msg,CC,,$$@)
	$(Q)$(CC) $(CFLAGS) $(TEST_CFLAGS) $(LDFLAGS) -o $$@ $$< $(OBJECTS) -lm
endef
$(foreach test,$(ANYWHERE),$(eval $(call built,$(test))))

$(addprefix $(OUTPUT)/,$(subst /,-,$(filter-out $(ANYWHERE),$(ALL)))): collection/skip
	$(Q)install -m 755 $< $@

# The tests run the command from beside themselves, so it need not be installed.
$(OUTPUT)/databoard: $(shell find $(TOOLS) -name '*.[ch]') $(UAPI)
	$(call msg,CC,,$@)
	$(Q)$(CC) $(CFLAGS) -O1 -DVERSION='"$(shell cat $(TOOLS)/VERSION)"' \
		$(addprefix -iquote $(TOOLS)/,libdataboard databoard databoard/lib) \
		$(LDFLAGS) -o $@ $(filter %.c,$^) -lm
