// SPDX-License-Identifier: GPL-2.0-only
/* The tracepoint that sees every access to a board, real or simulated. */
#include <linux/databoard/ports.h>
#include <linux/timekeeping.h>

#define CREATE_TRACE_POINTS
#include <trace/events/databoard_ports.h>

EXPORT_TRACEPOINT_SYMBOL_GPL(databoard_port);

u8 databoard_port_traced(const struct databoard_ports *ports, bool write, unsigned int offset,
			 u8 value)
{
	/* This clock takes no lock, which an access after a panic could not get. */
	u64 ns = ktime_get_raw_fast_ns();

	if (write)
		ports->write(ports, offset, value);
	else
		value = ports->read(ports, offset);
	trace_databoard_port(ports, ns, write, offset, value);
	return value;
}
EXPORT_SYMBOL_GPL(databoard_port_traced);
