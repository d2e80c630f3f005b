/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _DATABOARD_WORKAROUNDS_PROXY_H
#define _DATABOARD_WORKAROUNDS_PROXY_H

#include <linux/device.h>

/**
 * struct databoard_proxy - a device that can outlive its parent
 * @dev: the clock or gpiochip is registered on it, with the devm functions
 * @try_close: if nobody uses what is registered, refuse new users and return true
 * @origin: the parent, whose memory lasts as long as the proxy
 * @orphan: private: in the list of those whose parent has gone
 * @priv: the driver's
 */
struct databoard_proxy {
	struct device dev;
	bool (*try_close)(struct databoard_proxy *proxy);
	struct device *origin;
	struct list_head orphan;
	u64 priv[];
};

struct databoard_proxy *databoard_proxy_create(struct device *parent, const char *name,
					       bool (*try_close)(struct databoard_proxy *proxy),
					       size_t size);
void databoard_proxy_remove(struct databoard_proxy *proxy);
void databoard_proxy_flush(void);

#endif
