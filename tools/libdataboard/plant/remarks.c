// SPDX-License-Identifier: LGPL-2.1-or-later
/* The faults and the warnings of a plant file. */
#include <stdio.h>

#include "file.h"

void add_remark(const struct plant *plant, struct remarks *remarks, unsigned int row,
		const char *text)
{
	unsigned int at = remarks->count;

	if (at == MAX_REMARKS)
		return;
	for (; at && remarks->list[at - 1].row > row; at--)
		remarks->list[at] = remarks->list[at - 1];
	remarks->list[at].row = row;
	if (row)
		snprintf(remarks->list[at].text, sizeof(remarks->list->text), "%.240s:%u: %.380s",
			 plant->path, row, text);
	else
		snprintf(remarks->list[at].text, sizeof(remarks->list->text), "%.600s", text);
	remarks->count++;
}

int plant_refusal(struct fault *fault, const struct plant *plant)
{
	unsigned int count = plant->faults.count;

	if (plant->unreadable)
		return failure(fault, plant->unreadable, "%s", plant->faults.list[0].text);
	return failure(fault, EBADMSG, "%s; the file has %s%u fault%s, and nothing was done",
		       plant->faults.list[0].text, count == MAX_REMARKS ? "at least " : "", count,
		       count == 1 ? "" : "s");
}
