// SPDX-License-Identifier: GPL-2.0-only
/*
 * The kernel lacks a way to remove an rtc_device that is open, or in 6.1 a gpiochip with a
 * requested line. Yet a card can be removed at any time, and its device with it. So such a
 * thing is registered under a proxy, a device that stands between it and the card. A proxy
 * that is still in use when its card goes is renamed and moved away from the card, and is
 * removed when its last user has left.
 *
 * What rests on this file: a card can be removed, and declared again, while a program holds
 * its clock or a GPIO line; and the class databoard-chip in sysfs.
 *
 * It could be retired if the rtc core and gpiolib gave ENODEV on the open files of a device
 * that was removed. The proxy would then be an ordinary child of the card.
 */
#include <linux/module.h>
#include <linux/slab.h>

#include "proxy.h"

/* Neither the rtc core nor gpiolib says when the last user leaves, so look this often. */
#define DATABOARD_REAP_DELAY	(HZ / 10)

static void databoard_reap(struct work_struct *work);

static DEFINE_MUTEX(databoard_orphans_lock);
static LIST_HEAD(databoard_orphans);
static DECLARE_DELAYED_WORK(databoard_reaper, databoard_reap);

static void databoard_proxy_release(struct device *dev)
{
	struct databoard_proxy *proxy = container_of(dev, struct databoard_proxy, dev);

	put_device(proxy->origin);
	kfree(proxy);
}

/* hwclock needs a first word in a clock's name, and that is its parent's class. */
static struct class databoard_proxy_class = {
	.name = "databoard-chip",
	.dev_release = databoard_proxy_release,
};

/**
 * databoard_proxy_create() - add a proxy
 * @parent: the card or board
 * @name: unique on the machine
 * @try_close: see &struct databoard_proxy
 * @size: bytes of zeroed data at its priv
 *
 * Return: the proxy, or an ERR_PTR().
 */
struct databoard_proxy *databoard_proxy_create(struct device *parent, const char *name,
					       bool (*try_close)(struct databoard_proxy *proxy),
					       size_t size)
{
	struct databoard_proxy *proxy = kzalloc(sizeof(*proxy) + size, GFP_KERNEL);
	int err;

	if (!proxy)
		return ERR_PTR(-ENOMEM);
	proxy->try_close = try_close;
	proxy->origin = get_device(parent);
	device_initialize(&proxy->dev);
	proxy->dev.class = &databoard_proxy_class;
	proxy->dev.parent = parent;

	err = dev_set_name(&proxy->dev, "%s", name) ?: device_add(&proxy->dev);
	if (!err && !devres_open_group(&proxy->dev, proxy, GFP_KERNEL)) {
		device_del(&proxy->dev);
		err = -ENOMEM;
	}
	if (err) {
		put_device(&proxy->dev);
		return ERR_PTR(err);
	}
	return proxy;
}
EXPORT_SYMBOL_GPL(databoard_proxy_create);

static void databoard_proxy_destroy(struct databoard_proxy *proxy)
{
	devres_release_group(&proxy->dev, proxy);
	device_unregister(&proxy->dev);
}

/**
 * databoard_proxy_flush() - remove the proxies whose users have left
 *
 * A module with a try_close function calls this as it exits. Its users hold a
 * reference on it, so by then they have all left.
 */
void databoard_proxy_flush(void)
{
	struct databoard_proxy *proxy, *next;

	mutex_lock(&databoard_orphans_lock);
	list_for_each_entry_safe(proxy, next, &databoard_orphans, orphan) {
		if (proxy->try_close(proxy)) {
			list_del(&proxy->orphan);
			databoard_proxy_destroy(proxy);
		}
	}
	if (!list_empty(&databoard_orphans))
		schedule_delayed_work(&databoard_reaper, DATABOARD_REAP_DELAY);
	mutex_unlock(&databoard_orphans_lock);
}
EXPORT_SYMBOL_GPL(databoard_proxy_flush);

static void databoard_reap(struct work_struct *work)
{
	databoard_proxy_flush();
}

/**
 * databoard_proxy_remove() - remove a proxy, now or when its users have left
 * @proxy: the proxy, whose operations no longer reach its parent's driver
 */
void databoard_proxy_remove(struct databoard_proxy *proxy)
{
	static unsigned int serial;
	char name[24];

	if (proxy->try_close(proxy)) {
		databoard_proxy_destroy(proxy);
		return;
	}

	/* Give up the name and the parent, so that the card can go, and come back. */
	mutex_lock(&databoard_orphans_lock);
	snprintf(name, sizeof(name), "removed%u", serial++);
	if (device_rename(&proxy->dev, name) || device_move(&proxy->dev, NULL, DPM_ORDER_NONE))
		dev_warn(&proxy->dev, "cannot be declared again until it is closed\n");
	list_add(&proxy->orphan, &databoard_orphans);
	schedule_delayed_work(&databoard_reaper, DATABOARD_REAP_DELAY);
	mutex_unlock(&databoard_orphans_lock);
}
EXPORT_SYMBOL_GPL(databoard_proxy_remove);

static int __init databoard_proxy_init(void)
{
	return class_register(&databoard_proxy_class);
}
subsys_initcall(databoard_proxy_init);

static void __exit databoard_proxy_exit(void)
{
	cancel_delayed_work_sync(&databoard_reaper);
	class_unregister(&databoard_proxy_class);
}
module_exit(databoard_proxy_exit);

MODULE_DESCRIPTION("Ports and removable devices of DataBoard boards");
MODULE_LICENSE("GPL");
