/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * libdataboard: the signals and axes of a DataBoard plant, by their names.
 *
 * A function that can fail returns 0 or more, or minus an errno; databoard_error() then has a
 * sentence that names the cause. The library never prints and never exits. A plant and all that
 * is made from it are for one thread at a time, and threads may have a plant each.
 */
#ifndef DATABOARD_H
#define DATABOARD_H

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A plant file, and the racks that it describes */
struct databoard_plant;
/* Some signals, which were looked up once */
struct databoard_group;
/* Outputs that are this program's alone, and go off if it dies or hangs */
struct databoard_hold;
/* Changes of inputs, or rows of samples */
struct databoard_stream;

enum databoard_kind {
	DATABOARD_KIND_INPUT,
	DATABOARD_KIND_OUTPUT,
	DATABOARD_KIND_ANALOG,
	DATABOARD_KIND_COUNTER,		/* of pulses, or of running hours */
};

/*
 * With no path, the file is $DATABOARD_CONF or /etc/databoard.conf. Only the last may be
 * missing, and addresses still work then. Even after a failure, *plant must be closed; it is
 * NULL only if there was no memory. Close it after all that was made from it.
 */
int databoard_open(const char *path, struct databoard_plant **plant);
void databoard_close(struct databoard_plant *plant);
/* Why the last call that failed did so. The text lasts until the next call. */
const char *databoard_error(const struct databoard_plant *plant);
/* Once: what a call that succeeded had to remark, such as a file that is not applied; or NULL */
const char *databoard_warning(struct databoard_plant *plant);

/*
 * A signal is a name, or an address such as "4:in0". Its value is 1 if it is on and 0 if it is
 * off, or for an analog one or a counter a number in its unit. -ERANGE means that the value
 * cannot be trusted, and it is then NaN. A total that may be wrong is returned, with a warning.
 */
int databoard_get(struct databoard_plant *plant, const char *signal, double *value);
int databoard_set(struct databoard_plant *plant, const char *signal, bool on);
/* Switch an output on, and return. The kernel switches it off. */
int databoard_pulse(struct databoard_plant *plant, const char *signal, double seconds);

/*
 * A counter's total. Unless "doubt" is NULL, it gets NULL if the total is right, or else why it
 * may be wrong. That text lasts until the next call.
 */
int databoard_total(struct databoard_plant *plant, const char *counter, double *value,
		    const char **doubt);
/* Match a meter's dial. The total is saved at once, and is in doubt no more. */
int databoard_set_total(struct databoard_plant *plant, const char *counter, double value);

/* A word can be a list or a range, such as "door,pump" or "4:0-3". No words mean all names. */
int databoard_select(struct databoard_plant *plant, const char *const *words, size_t count,
		     struct databoard_group **group);
void databoard_group_free(struct databoard_group *group);
size_t databoard_group_size(const struct databoard_group *group);
/* An address has a name such as "databoard0.4-in0". A digital signal has the unit "". */
const char *databoard_group_name(const struct databoard_group *group, size_t index);
const char *databoard_group_unit(const struct databoard_group *group, size_t index);
enum databoard_kind databoard_group_kind(const struct databoard_group *group, size_t index);
/* A value for each signal, from one look at each card. With -ERANGE, those not NaN are good. */
int databoard_read(struct databoard_group *group, double *values);
/* A state for each signal. All are switched, or none. */
int databoard_write(struct databoard_group *group, const bool *on);

/*
 * Take outputs whose safe state is off. They, and no others, go off if the program dies, or
 * makes no call of databoard_hold_write() for "timeout" seconds; 0 means that there is no limit.
 */
int databoard_hold(struct databoard_group *group, double timeout, struct databoard_hold **hold);
/*
 * Switch those of the held outputs that are in "group", or none if that is NULL, and begin the
 * timeout of all anew. After a timeout or a reset of the rack it gives -ECANCELED for good.
 */
int databoard_hold_write(struct databoard_hold *hold, struct databoard_group *group,
			 const bool *on);
/* Switch them off, and free the hold. */
void databoard_release(struct databoard_hold *hold);

/* An event for the state of each digital input or output, and then one for each change */
int databoard_watch(struct databoard_group *group, struct databoard_stream **stream);
/*
 * A row of values "rate" times a second, or at each tick of a trigger. That is one that
 * "databoard triggers" lists, or an input that can interrupt; the rate may then be 0.
 */
int databoard_sample(struct databoard_group *group, double rate, const char *trigger,
		     struct databoard_stream **stream);
void databoard_stream_close(struct databoard_stream *stream);
/* For poll() and its like: it is readable whenever databoard_next() may have something. */
int databoard_stream_fd(const struct databoard_stream *stream);
/*
 * Go on to the next event or row. Return 1, or 0 if none came in "timeout" seconds; a negative
 * timeout means for ever. A signal handler gives -EINTR. A watch gives -EIO once when its rack
 * fails, and has the states anew after the reset.
 */
int databoard_next(struct databoard_stream *stream, double timeout);

/* Of that event: the index of its signal in the group */
size_t databoard_stream_signal(const struct databoard_stream *stream);
/* Of that event or row: a signal's value, or NaN if it is missing or cannot be trusted */
double databoard_stream_value(const struct databoard_stream *stream, size_t index);
/*
 * Of a counter in that row. Its total is read by databoard_next(), and is NaN if the row had waited
 * for seconds. The increase is since the last row that had a total, and NaN in the first. The doubt
 * is NULL if the total is right, or else why it may be wrong; it lasts until the next row.
 */
double databoard_stream_increase(const struct databoard_stream *stream, size_t index);
const char *databoard_stream_doubt(const struct databoard_stream *stream, size_t index);
/* The time of that event or row, in seconds since 1970 */
double databoard_stream_time(const struct databoard_stream *stream);
/* How many events or rows were lost just before it */
unsigned long databoard_stream_lost(const struct databoard_stream *stream);
/* Whether the driver had not looked in time, so that edges before it may have gone unseen */
bool databoard_stream_late(const struct databoard_stream *stream);

/*
 * Positions and distances are in the axis's unit, and are held to its travel. The first three
 * return when the axis stands still. A signal handler stops the axis, and gives -EINTR; and it
 * stops if the program dies. A move that is rounded to whole steps leaves a warning.
 */
int databoard_move_to(struct databoard_plant *plant, const char *axis, double position);
int databoard_move_by(struct databoard_plant *plant, const char *axis, double distance);
int databoard_home(struct databoard_plant *plant, const char *axis);
int databoard_stop(struct databoard_plant *plant, const char *axis);
/* -ENODATA if the axis has no home that still holds */
int databoard_position(struct databoard_plant *plant, const char *axis, double *position);

#ifdef __cplusplus
}
#endif

#endif
