/* SPDX-License-Identifier: GPL-2.0-only */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM databoard_ports

#if !defined(_TRACE_DATABOARD_PORTS_H) || defined(TRACE_HEADER_MULTI_READ)
#define _TRACE_DATABOARD_PORTS_H

#include <linux/databoard/ports.h>
#include <linux/tracepoint.h>

/* "ns" is CLOCK_MONOTONIC_RAW as the access began. "databoard trace" reads this format. */
TRACE_EVENT(databoard_port,
	    TP_PROTO(const struct databoard_ports *ports, u64 ns, bool write, u8 offset, u8 value),
	    TP_ARGS(ports, ns, write, offset, value),
	    TP_STRUCT__entry(__field(u64, ns) __array(char, board, DATABOARD_BOARD_NAME_SIZE)
			     __field(bool, write) __field(u8, offset) __field(u8, value)),
	    TP_fast_assign(__entry->ns = ns;
			   memcpy(__entry->board, ports->name, sizeof(__entry->board));
			   __entry->write = write;
			   __entry->offset = offset;
			   __entry->value = value;),
	    TP_printk("%llu %s %s %x %02x", __entry->ns, __entry->board,
		      __entry->write ? "out" : "in", __entry->offset, __entry->value));

#endif

#include <trace/define_trace.h>
