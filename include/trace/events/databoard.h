/* SPDX-License-Identifier: GPL-2.0-only */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM databoard

#if !defined(_TRACE_DATABOARD_H) || defined(TRACE_HEADER_MULTI_READ)
#define _TRACE_DATABOARD_H

#include <linux/databoard.h>
#include <linux/tracepoint.h>

DECLARE_EVENT_CLASS(databoard_transfer,
		    TP_PROTO(const struct databoard_bus *bus, const char *strobe, u8 value),
		    TP_ARGS(bus, strobe, value),
		    TP_STRUCT__entry(__field(u8, bus) __field(u8, select) __field(u8, value)
				     __array(char, strobe, 5)),
		    TP_fast_assign(__entry->bus = bus->number;
				   __entry->select = bus->selected;
				   __entry->value = value;
				   strscpy(__entry->strobe, strobe, sizeof(__entry->strobe));),
		    TP_printk("databoard%u.%u %s 0x%02x", __entry->bus, __entry->select & 63,
			      __entry->strobe, __entry->value));

DEFINE_EVENT(databoard_transfer, databoard_read,
	     TP_PROTO(const struct databoard_bus *bus, const char *strobe, u8 value),
	     TP_ARGS(bus, strobe, value));

DEFINE_EVENT(databoard_transfer, databoard_write,
	     TP_PROTO(const struct databoard_bus *bus, const char *strobe, u8 value),
	     TP_ARGS(bus, strobe, value));

TRACE_EVENT(databoard_reset,
	    TP_PROTO(const struct databoard_bus *bus),
	    TP_ARGS(bus),
	    TP_STRUCT__entry(__field(u8, bus)),
	    TP_fast_assign(__entry->bus = bus->number;),
	    TP_printk("databoard%u", __entry->bus));

TRACE_EVENT(databoard_pending,
	    TP_PROTO(const struct databoard_bus *bus, unsigned int sources),
	    TP_ARGS(bus, sources),
	    TP_STRUCT__entry(__field(u8, bus) __field(u8, sources)),
	    TP_fast_assign(__entry->bus = bus->number; __entry->sources = sources;),
	    TP_printk("databoard%u %s", __entry->bus,
		      __print_flags(__entry->sources, "|",
				    { 1, "CLOCK" }, { 2, "INT" }, { 4, "RESIN" })));

#endif

#include <trace/define_trace.h>
