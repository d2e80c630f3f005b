// SPDX-License-Identifier: GPL-2.0-only
/*
 * What one user may take of a bus. Each file costs memory, and time under the bus lock.
 * The limits are each user's own, so that nobody can lock another out by reaching them.
 */
#include <linux/capability.h>
#include <linux/cred.h>
#include <linux/sizes.h>
#include <linux/slab.h>

#include "../internal.h"

#define DATABOARD_FILES_A_DEVICE	128
#define DATABOARD_FILES_A_BUS		1024
#define DATABOARD_QUEUE_BYTES_A_BUS	SZ_32M

struct databoard_quota {
	struct list_head list;
	const struct databoard_bus *bus;
	kuid_t user;
	unsigned int files;
	unsigned int files_at[DATABOARD_MINORS_PER_BUS];
	size_t queue_bytes;		/* under the bus lock */
};

/* Covers the list, and the counts of files */
static DEFINE_MUTEX(databoard_quotas_lock);
static LIST_HEAD(databoard_quotas);

static unsigned int *databoard_files_here(struct databoard_quota *quota,
					  const struct databoard_file *file)
{
	return &quota->files_at[file->card ? file->card->address : DATABOARD_ADDRESSES];
}

static struct databoard_quota *databoard_quota_get(const struct databoard_bus *bus)
{
	struct databoard_quota *quota;

	list_for_each_entry(quota, &databoard_quotas, list)
		if (quota->bus == bus && uid_eq(quota->user, current_euid()))
			return quota;
	quota = kzalloc(sizeof(*quota), GFP_KERNEL);
	if (!quota)
		return NULL;
	quota->bus = bus;
	quota->user = current_euid();
	list_add(&quota->list, &databoard_quotas);
	return quota;
}

/* An administrator may open files beyond the limits. */
static bool databoard_quota_is_full(struct databoard_quota *quota,
				    const struct databoard_file *file)
{
	return (quota->files >= DATABOARD_FILES_A_BUS ||
		*databoard_files_here(quota, file) >= DATABOARD_FILES_A_DEVICE) &&
	       !ns_capable_noaudit(&init_user_ns, CAP_SYS_RESOURCE);
}

int databoard_quota_charge(struct databoard_file *file)
{
	struct databoard_quota *quota;
	int err = 0;

	mutex_lock(&databoard_quotas_lock);
	quota = databoard_quota_get(file->bus);
	if (!quota) {
		err = -ENOMEM;
	} else if (databoard_quota_is_full(quota, file)) {
		err = -EUSERS;
	} else {
		quota->files++;
		++*databoard_files_here(quota, file);
		file->quota = quota;
	}
	mutex_unlock(&databoard_quotas_lock);
	return err;
}

/* Bus lock held. A file gets its first queue whatever the others have taken. */
int databoard_quota_resize(struct databoard_file *file, size_t bytes)
{
	size_t before = file->queue.bytes, total = file->quota->queue_bytes - before + bytes;

	if (before && bytes > before && total > DATABOARD_QUEUE_BYTES_A_BUS)
		return -ENOBUFS;
	file->quota->queue_bytes = total;
	return 0;
}

void databoard_quota_refund(struct databoard_file *file)
{
	struct databoard_quota *quota = file->quota;
	unsigned long flags;

	if (!quota)
		return;
	flags = databoard_lock(file->bus);
	databoard_quota_resize(file, 0);
	databoard_unlock(file->bus, flags);

	mutex_lock(&databoard_quotas_lock);
	--*databoard_files_here(quota, file);
	if (!--quota->files) {
		list_del(&quota->list);
		kfree(quota);
	}
	mutex_unlock(&databoard_quotas_lock);
}
