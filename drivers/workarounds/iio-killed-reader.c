// SPDX-License-Identifier: GPL-2.0-only
/*
 * The kernel lacks a way to stop the buffer of an IIO reader that was killed. IIO leaves it
 * enabled, and tells a driver nothing of its readers. So the device gets a copy of IIO's
 * file operations with a release of our own.
 *
 * What rests on this file: after Ctrl-C on iio_readdev, a 4115 stops converting, and the next
 * program can have its trigger, its rate and its share of the bus. It does nothing for a
 * reader that gets its buffer through an ioctl, as libiio 1.0 does. And it can take the exit
 * of a threaded program for a kill, since the kernel ends the other threads with a signal.
 *
 * It could be retired if IIO offered to disable a buffer when its file is released.
 */
#include <linux/cdev.h>
#include <linux/fs.h>
#include <linux/iio/buffer_impl.h>
#include <linux/iio/iio.h>
#include <linux/iio/iio-opaque.h>
#include <linux/module.h>
#include <linux/sched.h>

#include "iio.h"

/* Filled in once, under the lock. An open file can outlive its device, but not the module. */
static DEFINE_MUTEX(reader_lock);
static struct { const struct file_operations *iio; struct file_operations own; } reader_fops;

static int reader_release(struct inode *inode, struct file *filp)
{
	struct iio_dev_opaque *opaque = container_of(inode->i_cdev, struct iio_dev_opaque, chrdev);

	/* A program that closes the device, or exits, may mean to come back for more. */
	if (current->flags & PF_SIGNALED)
		iio_update_buffers(&opaque->indio_dev, NULL, opaque->indio_dev.buffer);
	return reader_fops.iio->release(inode, filp);
}

/**
 * databoard_iio_stop_with_reader() - have a buffer disabled when a signal ends its reader
 * @indio_dev: registered, with one buffer
 */
void databoard_iio_stop_with_reader(struct iio_dev *indio_dev)
{
	struct cdev *cdev = &to_iio_dev_opaque(indio_dev)->chrdev;

	mutex_lock(&reader_lock);
	if (!reader_fops.iio) {
		reader_fops.iio = cdev->ops;
		reader_fops.own = *cdev->ops;
		reader_fops.own.owner = THIS_MODULE;
		reader_fops.own.release = reader_release;
	}
	/* The device can be opened already, and must not show the copy before it is whole. */
	smp_store_release(&cdev->ops, &reader_fops.own);
	mutex_unlock(&reader_lock);
}
EXPORT_SYMBOL_GPL(databoard_iio_stop_with_reader);
