// SPDX-License-Identifier: GPL-2.0-only
/*
 * Records of the changes of a card's outputs. A change is noted once, and the service thread
 * hands it to the files, so that a crowd of readers cannot slow down a watchdog.
 */
#include "digital.h"

static bool digital_reads_outputs(const struct digital_file *own)
{
	return own->output_edges.rising || own->output_edges.falling;
}

static void digital_push_outputs(struct databoard_file *file,
				 const struct digital_output_note *note)
{
	struct digital_file *own = digital_file(file);
	u64 changed = note->latch ^ own->output_view;
	u64 edges = changed & ((note->latch & own->output_edges.rising) |
			       (~note->latch & own->output_edges.falling));

	own->output_view = note->latch;
	if (edges || note->is_state)
		databoard_push(file, &(struct databoard_event){
			.timestamp_ns = note->timestamp,
			.value = note->latch,
			.changed = note->is_state ? 0 : edges,
			.type = note->is_state ? DATABOARD_EVENT_STATE : DATABOARD_EVENT_EDGE,
		});
}

/* Give the oldest note to each file that began before it. Return false if there is none. */
static bool digital_hand_out_note(struct digital *dig)
{
	struct digital_output_notes *notes = &dig->output_notes;
	struct digital_output_note note;
	struct databoard_file *file;

	if (!kfifo_get(&notes->fifo, &note))
		return false;
	databoard_for_each_file(file, dig->card) {
		struct digital_file *own = digital_file(file);
		struct digital_output_note own_note = note;

		if (!digital_reads_outputs(own) || note.number < own->next_output_note)
			continue;
		if (note.number > own->next_output_note) {
			databoard_count_lost(file, note.number - own->next_output_note);
			/* The file's view is out of date, so what changed is not known. */
			own_note.is_state = true;
		}
		own->next_output_note = note.number + 1;
		digital_push_outputs(file, &own_note);
	}
	return true;
}

/* Without the bus lock, which it holds for one note at a time */
static void digital_hand_out_notes(struct databoard_job *job, u64 now)
{
	struct digital *dig = container_of(job, struct digital, output_notes.job);
	unsigned long flags;
	bool more = true;
	unsigned int i;

	for (i = 0; i < DIGITAL_OUTPUT_NOTES && more; i++) {
		flags = databoard_lock(dig->card->bus);
		more = digital_hand_out_note(dig);
		databoard_unlock(dig->card->bus, flags);
	}
}

/* If the thread has fallen behind, the oldest note is dropped and counts as a lost record. */
void digital_note_outputs(struct digital *dig, bool is_state)
{
	struct digital_output_notes *notes = &dig->output_notes;
	struct digital_output_note note = { .latch = dig->out.latch, .is_state = is_state };

	if (!notes->wanted)
		return;
	note.timestamp = ktime_get_ns();
	note.number = notes->count++;
	if (kfifo_is_full(&notes->fifo))
		kfifo_skip(&notes->fifo);
	kfifo_put(&notes->fifo, note);
	databoard_job_queue(dig->card->bus, &notes->job, note.timestamp);
}

/* Call it when a file's choice of outputs has changed, or a file has gone. */
void digital_rewatch_outputs(struct digital *dig)
{
	struct databoard_file *file;

	dig->output_notes.wanted = false;
	databoard_for_each_file(file, dig->card)
		dig->output_notes.wanted |= digital_reads_outputs(digital_file(file));
}

/* Give a file the present outputs, and their changes from there on. */
void digital_begin_outputs(struct databoard_file *file)
{
	struct digital *dig = file_digital(file);

	digital_file(file)->next_output_note = dig->output_notes.count;
	digital_push_outputs(file, &(struct digital_output_note){
		.timestamp = ktime_get_ns(),
		.latch = dig->out.latch,
		.is_state = true,
	});
}

void digital_init_output_notes(struct digital *dig)
{
	INIT_KFIFO(dig->output_notes.fifo);
	databoard_job_init(&dig->output_notes.job, digital_hand_out_notes);
}
