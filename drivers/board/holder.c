// SPDX-License-Identifier: GPL-2.0-only
/* Devices that stay behind after their card, until their last user is done. */
#include <linux/databoard/holder.h>
#include <linux/module.h>
#include <linux/slab.h>

/* Neither the rtc core nor gpiolib says when that is, so look now and then. */
#define DATABOARD_REAP_DELAY	(HZ / 10)

static void databoard_reap(struct work_struct *work);

static DEFINE_MUTEX(databoard_orphans_lock);
static LIST_HEAD(databoard_orphans);
static DECLARE_DELAYED_WORK(databoard_reaper, databoard_reap);

static void databoard_holder_release(struct device *dev)
{
	struct databoard_holder *holder = container_of(dev, struct databoard_holder, dev);

	put_device(holder->origin);
	kfree(holder);
}

/* hwclock needs a first word in a clock's name, and that is its parent's class. */
static struct class databoard_holder_class = {
	.name = "databoard-chip",
	.dev_release = databoard_holder_release,
};

/**
 * databoard_holder_create() - add a holder
 * @parent: the card or board
 * @name: unique on the machine
 * @seal: see &struct databoard_holder
 * @size: bytes of zeroed data at its priv
 *
 * Return: the holder, or an ERR_PTR().
 */
struct databoard_holder *databoard_holder_create(struct device *parent, const char *name,
						 bool (*seal)(struct databoard_holder *holder),
						 size_t size)
{
	struct databoard_holder *holder = kzalloc(sizeof(*holder) + size, GFP_KERNEL);
	int err;

	if (!holder)
		return ERR_PTR(-ENOMEM);
	holder->seal = seal;
	holder->origin = get_device(parent);
	device_initialize(&holder->dev);
	holder->dev.class = &databoard_holder_class;
	holder->dev.parent = parent;

	err = dev_set_name(&holder->dev, "%s", name) ?: device_add(&holder->dev);
	if (!err && !devres_open_group(&holder->dev, holder, GFP_KERNEL)) {
		device_del(&holder->dev);
		err = -ENOMEM;
	}
	if (err) {
		put_device(&holder->dev);
		return ERR_PTR(err);
	}
	return holder;
}
EXPORT_SYMBOL_GPL(databoard_holder_create);

static void databoard_holder_destroy(struct databoard_holder *holder)
{
	devres_release_group(&holder->dev, holder);
	device_unregister(&holder->dev);
}

/**
 * databoard_holder_flush() - remove the holders whose users have left
 *
 * A module with a seal function calls this as it exits. Its users hold a
 * reference on it, so by then they have all left.
 */
void databoard_holder_flush(void)
{
	struct databoard_holder *holder, *next;

	mutex_lock(&databoard_orphans_lock);
	list_for_each_entry_safe(holder, next, &databoard_orphans, orphan) {
		if (holder->seal(holder)) {
			list_del(&holder->orphan);
			databoard_holder_destroy(holder);
		}
	}
	if (!list_empty(&databoard_orphans))
		schedule_delayed_work(&databoard_reaper, DATABOARD_REAP_DELAY);
	mutex_unlock(&databoard_orphans_lock);
}
EXPORT_SYMBOL_GPL(databoard_holder_flush);

static void databoard_reap(struct work_struct *work)
{
	databoard_holder_flush();
}

/**
 * databoard_holder_remove() - remove a holder, now or when its users have left
 * @holder: the holder, whose operations no longer reach its parent's driver
 */
void databoard_holder_remove(struct databoard_holder *holder)
{
	static unsigned int serial;
	char name[24];

	if (holder->seal(holder)) {
		databoard_holder_destroy(holder);
		return;
	}

	/* Give up the name and the parent, so that the card can go, and come back. */
	mutex_lock(&databoard_orphans_lock);
	snprintf(name, sizeof(name), "removed%u", serial++);
	if (device_rename(&holder->dev, name) || device_move(&holder->dev, NULL, DPM_ORDER_NONE))
		dev_warn(&holder->dev, "cannot be declared again until it is closed\n");
	list_add(&holder->orphan, &databoard_orphans);
	schedule_delayed_work(&databoard_reaper, DATABOARD_REAP_DELAY);
	mutex_unlock(&databoard_orphans_lock);
}
EXPORT_SYMBOL_GPL(databoard_holder_remove);

static int __init databoard_holder_init(void)
{
	return class_register(&databoard_holder_class);
}
subsys_initcall(databoard_holder_init);

static void __exit databoard_holder_exit(void)
{
	cancel_delayed_work_sync(&databoard_reaper);
	class_unregister(&databoard_holder_class);
}
module_exit(databoard_holder_exit);

MODULE_DESCRIPTION("Ports and removable devices of DataBoard boards");
MODULE_LICENSE("GPL");
