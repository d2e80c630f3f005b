// SPDX-License-Identifier: GPL-2.0-only
/*
 * Keeping the CPUs from a deep sleep while anybody waits for a card. A 4117 holds only one
 * character, and a card that shows levels forgets a pulse when that ends. The converter's clock
 * needs none of this: it keeps its flags until they are read, and the listeners of its trigger
 * make their own requests.
 */
#include <linux/databoard/trigger.h>

#include "internal.h"

/* The request cannot be changed under a raw lock, so the service thread does it. */
static void databoard_latency_update(struct databoard_job *job, u64 now)
{
	struct databoard_latency *latency = container_of(job, struct databoard_latency, job);
	s32 us = READ_ONCE(latency->cards) ? DATABOARD_WAKE_US : PM_QOS_DEFAULT_VALUE;

	cpu_latency_qos_update_request(&latency->request, us);
}

/* Call this with the bus lock held, just before client->wants is set to "wants". */
void databoard_latency_note(struct databoard_client *client, unsigned int wants)
{
	struct databoard_latency *latency = &client->bus->latency;
	unsigned int before = latency->cards;

	if (client->source != DATABOARD_SOURCE_RACK)
		return;
	WRITE_ONCE(latency->cards, before + !!wants - !!client->wants);
	if (!before != !latency->cards)
		databoard_job_queue(client->bus, &latency->job, 0);
}

void databoard_latency_init(struct databoard_bus *bus)
{
	databoard_job_init(&bus->latency.job, databoard_latency_update);
	cpu_latency_qos_add_request(&bus->latency.request, PM_QOS_DEFAULT_VALUE);
}

/* After the service thread has ended */
void databoard_latency_end(struct databoard_bus *bus)
{
	cpu_latency_qos_remove_request(&bus->latency.request);
}
