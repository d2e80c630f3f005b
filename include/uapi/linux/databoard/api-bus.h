/* SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note */
#ifndef _UAPI_LINUX_DATABOARD_API_BUS_H
#define _UAPI_LINUX_DATABOARD_API_BUS_H

#include <linux/databoard/api-common.h>

/**
 * struct databoard_scan - for ``DATABOARD_IOC_SCAN``; bit N is address N
 * @declared: the declared addresses, which the scan leaves alone
 * @bound: those of them that have a driver
 * @answering: other addresses that gave anything but 0xff. An output card and
 *	an idle input card look like an empty slot.
 */
struct databoard_scan {
	__u64 declared;
	__u64 bound;
	__u64 answering;
};

#define DATABOARD_PEEK_STAT		0
#define DATABOARD_PEEK_DATA		1
#define DATABOARD_PEEK_UPPER_DATA	2

/**
 * struct databoard_peek - for ``DATABOARD_IOC_PEEK``, which reads an undeclared address
 * @address: ``EBUSY`` if a card is declared there
 * @port: ``DATABOARD_PEEK_STAT``, ``DATABOARD_PEEK_DATA``, or
 *	``DATABOARD_PEEK_UPPER_DATA`` for DATA with bit 7 set in the card select
 * @value: returns the byte
 */
struct databoard_peek {
	__u32 address;
	__u32 port;
	__u32 value;
};

/**
 * struct databoard_rack_inputs - for ``DATABOARD_IOC_READ_RACK``
 * @timestamp_ns: ``CLOCK_MONOTONIC`` as the first card was read
 * @cards: the addresses that have digital inputs
 * @value: the inputs at each of those addresses, and 0 at the others
 */
struct databoard_rack_inputs {
	__u64 timestamp_ns;
	__u64 cards;
	__u64 value[DATABOARD_ADDRESSES];
};

/**
 * struct databoard_rack_outputs - for ``DATABOARD_IOC_WRITE_RACK``
 * @mask: the outputs to write at each address; 0 leaves the address alone
 * @value: their new levels
 *
 * If one entry is refused, nothing changes. ``ENXIO`` means an address with no
 * bound card; the other errors are those of ``DATABOARD_IOC_SET_OUTPUTS``.
 */
struct databoard_rack_outputs {
	__u64 mask[DATABOARD_ADDRESSES];
	__u64 value[DATABOARD_ADDRESSES];
};

/**
 * DOC: Calls on the bus device
 *
 * ``DATABOARD_IOC_LIGHT``
 *	Keeps an address selected between transfers, which lights the LED of
 *	the card there, declared or not. ``DATABOARD_ADDRESSES``, or closing the
 *	file, ends that. ``EBUSY`` while another file does the same.
 * ``DATABOARD_IOC_RESET``
 *	Resets every card, and puts back safe values and interrupt enables.
 *	Needs ``CAP_SYS_RAWIO``. ``EIO`` if the rack's witness reads 1: the reset and
 *	the safe values were sent, but the bus stays failed.
 */
#define DATABOARD_IOC_SCAN	_IOR(DATABOARD_IOC_MAGIC, 0x20, struct databoard_scan)
#define DATABOARD_IOC_READ_RACK	_IOR(DATABOARD_IOC_MAGIC, 0x21, struct databoard_rack_inputs)
#define DATABOARD_IOC_WRITE_RACK _IOW(DATABOARD_IOC_MAGIC, 0x22, struct databoard_rack_outputs)
#define DATABOARD_IOC_LIGHT	_IOW(DATABOARD_IOC_MAGIC, 0x23, __u32)
#define DATABOARD_IOC_RESET	_IO(DATABOARD_IOC_MAGIC, 0x24)
#define DATABOARD_IOC_PEEK	_IOWR(DATABOARD_IOC_MAGIC, 0x25, struct databoard_peek)

#endif
