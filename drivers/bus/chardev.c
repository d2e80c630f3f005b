// SPDX-License-Identifier: GPL-2.0-only
/* The character devices: opening, closing, and running ioctls from tables. */
#include <linux/fs.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "internal.h"

#define DATABOARD_MINORS_PER_BUS	(DATABOARD_ADDRESSES + 1)
#define DATABOARD_MINORS		(DATABOARD_MAX_BUSES * DATABOARD_MINORS_PER_BUS)
/* Each file costs time in the interrupt handler. */
#define DATABOARD_MAX_FILES		128

static dev_t databoard_devt;

static int databoard_file_usable(struct databoard_file *file)
{
	if (file->gone)
		return -ENODEV;
	return file->bus->failed ? -EIO : 0;
}

/**
 * databoard_may_change() - whether a file may change anything now
 * @file: the file; bus lock held
 *
 * A watchdog can fire whenever the lock is free, so ask again in each critical
 * section that starts something.
 *
 * Return: 0, -ENODEV, -EIO if the rack has failed, or -ECANCELED for the watchdog.
 */
int databoard_may_change(struct databoard_file *file)
{
	lockdep_assert_held(&file->bus->lock);
	return databoard_file_usable(file) ?: file->watchdog.fired ? -ECANCELED : 0;
}
EXPORT_SYMBOL_GPL(databoard_may_change);

static int databoard_get_info(struct databoard_file *file, void *arg)
{
	struct databoard_card *card = file->card;
	struct databoard_info *info = arg;

	if (card)
		*info = card->info;
	else
		info->flags = DATABOARD_INFO_IRQ;
	strscpy(info->type, card ? card->type : "bus", sizeof(info->type));
	info->bus = file->bus->number;
	info->address = card ? card->address : DATABOARD_ADDRESSES;
	info->poll_period_us = READ_ONCE(file->bus->poller.period_us);
	if ((info->flags & DATABOARD_INFO_IRQ) && !databoard_has_irq(file->bus))
		info->flags = (info->flags & ~DATABOARD_INFO_IRQ) | DATABOARD_INFO_POLLED;
	return 0;
}

static int databoard_set_queue(struct databoard_file *file, void *arg)
{
	return databoard_queue_resize(file, *(u32 *)arg);
}

/* Every call that changes something feeds the watchdog; this one does no more. */
static int databoard_keepalive(struct databoard_file *file, void *arg)
{
	return 0;
}

static const struct databoard_call databoard_common_calls[] = {
	{ DATABOARD_IOC_INFO, 0, databoard_get_info },
	{ DATABOARD_IOC_SET_QUEUE, 0, databoard_set_queue },
	{ DATABOARD_IOC_SET_TRIGGER, 0, databoard_stream_start },
	{ DATABOARD_IOC_CLEAR_TRIGGER, 0, databoard_stream_stop },
	{ DATABOARD_IOC_SET_WATCHDOG, 0, databoard_watchdog_set },
	{ DATABOARD_IOC_ACK_WATCHDOG, 0, databoard_watchdog_ack },
	{ DATABOARD_IOC_KEEPALIVE, DATABOARD_CALL_CHANGES | DATABOARD_CALL_LOCKED,
	  databoard_keepalive },
	{}
};

static const struct databoard_call *databoard_find_call(const struct databoard_call *call,
							unsigned int cmd)
{
	for (; call && call->cmd; call++)
		if (call->cmd == cmd)
			return call;
	return NULL;
}

static int databoard_run_call(struct databoard_file *file, const struct databoard_call *call,
			      void *arg)
{
	bool changes = call->flags & DATABOARD_CALL_CHANGES;
	unsigned long flags;
	int err;

	if (!changes && !(call->flags & DATABOARD_CALL_LOCKED))
		return call->run(file, arg);
	if (changes && !file->writable)
		return -EBADF;

	flags = databoard_lock(file->bus);
	err = changes ? databoard_may_change(file) : databoard_file_usable(file);
	if (!err && (call->flags & DATABOARD_CALL_LOCKED)) {
		err = call->run(file, arg);
	} else if (!err) {
		databoard_unlock(file->bus, flags);
		err = call->run(file, arg);
		flags = databoard_lock(file->bus);
	}
	if (changes && err >= 0)
		databoard_watchdog_feed(file);
	databoard_unlock(file->bus, flags);
	return err;
}

static int databoard_copy_and_run(struct databoard_file *file, const struct databoard_call *call,
				  void __user *user)
{
	unsigned int dir = _IOC_DIR(call->cmd), size = _IOC_SIZE(call->cmd);
	u64 small[8] = {};
	void *arg = size <= sizeof(small) ? small : kzalloc(size, GFP_KERNEL);
	bool reports;
	int err;

	if (!arg)
		return -ENOMEM;
	if ((dir & _IOC_WRITE) && copy_from_user(arg, user, size)) {
		err = -EFAULT;
	} else {
		err = databoard_run_call(file, call, arg);
		reports = err >= 0 || err == -ERANGE || (call->flags & DATABOARD_CALL_REPORTS);
		if ((dir & _IOC_READ) && reports && copy_to_user(user, arg, size))
			err = -EFAULT;
	}
	if (arg != small)
		kfree(arg);
	return err;
}

static long databoard_ioctl(struct file *filp, unsigned int cmd, unsigned long arg)
{
	struct databoard_file *file = filp->private_data;
	struct databoard_node *node = file->node;
	const struct databoard_call *call;
	int err = -ENODEV;

	down_read(&node->calls);
	if (!READ_ONCE(file->gone)) {
		call = databoard_find_call(node->ops->calls, cmd) ?:
		       databoard_find_call(databoard_common_calls, cmd);
		err = call ? databoard_copy_and_run(file, call, (void __user *)arg) : -ENOTTY;
	}
	up_read(&node->calls);
	return err;
}

static int databoard_file_attach(struct databoard_file *file)
{
	struct databoard_node *node = file->node;
	unsigned long flags = databoard_lock(node->bus);
	int err = 0;

	if (!node->live) {
		err = -ENODEV;
	} else if (node->file_count == DATABOARD_MAX_FILES) {
		err = -EUSERS;
	} else {
		list_add_tail(&file->list, &node->files);
		node->file_count++;
	}
	databoard_unlock(node->bus, flags);
	return err;
}

/* Part a file from its driver: at close, or before that if the card goes first. */
static void databoard_file_detach(struct databoard_file *file)
{
	struct databoard_node *node = file->node;
	unsigned long flags;

	databoard_watchdog_close(file);
	databoard_stream_stop(file, NULL);

	flags = databoard_lock(node->bus);
	list_del_init(&file->list);
	node->file_count--;
	if (node->ops->release)
		node->ops->release(file);
	file->detached = true;
	databoard_unlock(node->bus, flags);
}

static int databoard_file_create(struct databoard_node *node, struct file *filp)
{
	struct databoard_file *file;
	int err;

	file = kzalloc(sizeof(*file) + node->ops->size, GFP_KERNEL_ACCOUNT);
	if (!file)
		return -ENOMEM;
	file->node = node;
	file->bus = node->bus;
	file->card = node->card;
	file->writable = filp->f_mode & FMODE_WRITE;
	init_waitqueue_head(&file->wait);
	mutex_init(&file->config_lock);
	databoard_watchdog_init(file);

	err = databoard_queue_resize(file, DATABOARD_QUEUE_DEFAULT) ?: databoard_file_attach(file);
	if (err) {
		databoard_queue_free(file);
		kfree(file);
		return err;
	}
	filp->private_data = file;
	return 0;
}

static int databoard_open(struct inode *inode, struct file *filp)
{
	struct databoard_node *node = container_of(inode->i_cdev, struct databoard_node, cdev);
	int err;

	down_read(&node->calls);
	err = node->ops ? databoard_file_create(node, filp) : -ENODEV;
	up_read(&node->calls);
	return err ?: stream_open(inode, filp);
}

static int databoard_release(struct inode *inode, struct file *filp)
{
	struct databoard_file *file = filp->private_data;

	down_read(&file->node->calls);
	if (!file->detached)
		databoard_file_detach(file);
	up_read(&file->node->calls);

	databoard_queue_free(file);
	kfree(file);
	return 0;
}

static const struct file_operations databoard_fops = {
	.owner = THIS_MODULE,
	.open = databoard_open,
	.release = databoard_release,
	.read = databoard_queue_read,
	.poll = databoard_queue_poll,
	.unlocked_ioctl = databoard_ioctl,
	.compat_ioctl = compat_ptr_ioctl,
};

void databoard_node_init(struct databoard_node *node, struct databoard_bus *bus,
			 struct databoard_card *card)
{
	/* A call on the bus may take cards_lock, under which a card's calls are shut out. */
	static struct lock_class_key bus_calls;

	node->bus = bus;
	node->card = card;
	init_rwsem(&node->calls);
	if (!card)
		lockdep_set_class(&node->calls, &bus_calls);
	INIT_LIST_HEAD(&node->files);
	cdev_init(&node->cdev, &databoard_fops);
	node->cdev.owner = THIS_MODULE;
	device_initialize(&node->dev);
	node->dev.bus = &databoard_bus_type;
	node->dev.devt = databoard_devt + bus->number * DATABOARD_MINORS_PER_BUS +
			 (card ? card->address + 1 : 0);
}

void databoard_node_open(struct databoard_node *node, const struct databoard_file_ops *ops)
{
	static const struct databoard_file_ops common_only;
	unsigned long flags;

	down_write(&node->calls);
	node->ops = ops ?: &common_only;
	flags = databoard_lock(node->bus);
	node->live = true;
	databoard_unlock(node->bus, flags);
	up_write(&node->calls);
}

/* Afterwards the files that are still open give ENODEV, and need no driver. */
void databoard_node_close(struct databoard_node *node)
{
	struct databoard_file *file, *next;
	unsigned long flags;

	flags = databoard_lock(node->bus);
	node->live = false;
	list_for_each_entry(file, &node->files, list) {
		WRITE_ONCE(file->gone, true);
		wake_up_all(&file->wait);
	}
	databoard_unlock(node->bus, flags);

	down_write(&node->calls);
	list_for_each_entry_safe(file, next, &node->files, list)
		databoard_file_detach(file);
	node->ops = NULL;
	up_write(&node->calls);
}

int __init databoard_chardev_init(void)
{
	return alloc_chrdev_region(&databoard_devt, 0, DATABOARD_MINORS, "databoard");
}

void databoard_chardev_exit(void)
{
	unregister_chrdev_region(databoard_devt, DATABOARD_MINORS);
}
