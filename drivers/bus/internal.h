/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _DATABOARD_INTERNAL_H
#define _DATABOARD_INTERNAL_H

#include <linux/databoard.h>
#include <linux/databoard/holder.h>

/* CS bit 7 picks the upper input group on the cards that have two. */
#define DATABOARD_CS_UPPER	BIT(7)

/*
 * An interrupt or poll serves no further client once it has done this much work,
 * and leaves the CPU to others for at least the pause.
 */
#define DATABOARD_RUN_BUDGET	64
#define DATABOARD_RUN_PAUSE_NS	(20 * NSEC_PER_USEC)

/* All that has been done under the bus lock, counted in accesses */
static inline unsigned long databoard_work(const struct databoard_bus *bus)
{
	return bus->accesses + bus->chores;
}

static inline struct databoard_node *to_databoard_node(const struct device *dev)
{
	return container_of((struct device *)dev, struct databoard_node, dev);
}

static inline struct databoard_driver *to_databoard_driver(const struct device_driver *driver)
{
	return container_of((struct device_driver *)driver, struct databoard_driver, driver);
}

/* core.c */
extern compat_bus_type databoard_bus_type;
const struct databoard_id *databoard_match_id(const struct databoard_driver *driver,
					      const char *type);

/* declare.c */
struct databoard_entry {
	int bus;			/* -1 if not named */
	u8 address;
	const char *type;		/* NULL if not named */
	const char *options;
};

struct databoard_list {
	char *text;
	unsigned int count;
	struct databoard_entry entry[];
};

struct databoard_list *databoard_parse(const char *text, bool need_type);
void databoard_list_free(struct databoard_list *list);
int databoard_parse_options(struct databoard_card *card, const struct databoard_id *id);

/* cards.c */
int databoard_cards_prepare(struct databoard_bus *bus, const char *text, unsigned int default_bus);
int databoard_cards_register(struct databoard_bus *bus, u64 addresses, bool strict);
void databoard_cards_remove(struct databoard_bus *bus, u64 addresses);
void databoard_card_secure(struct databoard_card *card);
int databoard_cards_add(struct databoard_bus *bus, const char *text);
int databoard_cards_delete(struct databoard_bus *bus, const char *text);

/* complain.c */
void databoard_complaint_work(struct work_struct *work);

/* transfer.c, with the bus lock held */
void databoard_send_reset(struct databoard_bus *bus);
unsigned int databoard_pending(struct databoard_bus *bus);
bool databoard_answers(struct databoard_bus *bus, u8 address);

/* poll.c */
void databoard_poller_init(struct databoard_bus *bus);
void databoard_poller_stop(struct databoard_bus *bus);
void databoard_poller_wake(struct databoard_bus *bus, u64 when);
int databoard_set_poll_period(struct databoard_bus *bus, u32 period_us);
void databoard_client_add(struct databoard_bus *bus, struct databoard_client *client,
			  unsigned int slot);
void databoard_client_remove(struct databoard_client *client);
struct databoard_client *databoard_next_client(struct databoard_bus *bus, unsigned int *cursor,
					       unsigned int *left);

/* interrupt.c */
void databoard_line_retry(struct databoard_bus *bus, u64 now);

/* pacer.c */
void databoard_pacer_disturb(void);

/* ioctl.c */
long databoard_ioctl(struct file *filp, unsigned int cmd, unsigned long arg);

/* chardev.c */
int databoard_chardev_init(void);
void databoard_chardev_exit(void);
void databoard_node_init(struct databoard_node *node, struct databoard_bus *bus,
			 struct databoard_card *card);
void databoard_node_open(struct databoard_node *node, const struct databoard_file_ops *ops);
void databoard_node_close(struct databoard_node *node);

/* queue.c */
int databoard_queue_resize(struct databoard_file *file, u32 records);
void databoard_queue_free(struct databoard_file *file);
ssize_t databoard_queue_read(struct file *filp, char __user *buf, size_t count, loff_t *pos);
__poll_t databoard_queue_poll(struct file *filp, struct poll_table_struct *wait);
void databoard_announce(struct databoard_node *node, u16 type, u64 value);

/* wake.c */
void databoard_wake_init(struct databoard_bus *bus);
void databoard_wake_stop(struct databoard_bus *bus);

/* stream.c */
int databoard_stream_start(struct databoard_file *file, void *arg);
int databoard_stream_stop(struct databoard_file *file, void *arg);

/* timer.c */
int devm_databoard_timer_register(struct databoard_bus *bus);

/* watchdog.c */
void databoard_watchdog_init(struct databoard_file *file);
void databoard_watchdog_feed(struct databoard_file *file);
void databoard_watchdog_close(struct databoard_file *file);
int databoard_watchdog_set(struct databoard_file *file, void *arg);
int databoard_watchdog_ack(struct databoard_file *file, void *arg);

/* recover.c */
void databoard_recover_init(struct databoard_bus *bus);
void databoard_recover_stop(struct databoard_bus *bus);
void databoard_make_safe(struct databoard_bus *bus, u64 addresses);

/* rack.c */
extern const struct databoard_file_ops databoard_rack_ops;
int databoard_scan(struct databoard_bus *bus, struct databoard_scan *scan);

/* sysfs.c */
extern const struct attribute_group *databoard_bus_groups[];
extern const struct attribute_group *databoard_card_groups[];

/* holder.c */
int databoard_holder_init(void);
void databoard_holder_exit(void);

#endif
