// SPDX-License-Identifier: GPL-2.0-only
/* The character devices: opening and closing them, and parting them from a card that goes. */
#include <linux/fs.h>
#include <linux/slab.h>

#include "internal.h"

#define DATABOARD_MINORS_PER_BUS	(DATABOARD_ADDRESSES + 1)
#define DATABOARD_MINORS		(DATABOARD_MAX_BUSES * DATABOARD_MINORS_PER_BUS)
/* Each file costs time in the interrupt handler. */
#define DATABOARD_MAX_FILES		128

static dev_t databoard_devt;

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
	list_del_init(&file->unwoken);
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
	INIT_LIST_HEAD(&file->unwoken);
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
