// SPDX-License-Identifier: GPL-2.0-only
/*
 * Use the library as a daemon would, on the rack of lib/plant.conf. It is linked in here
 * with sanitizers, and with its allocations wrapped, so that any one of them can fail.
 */
#include <errno.h>
#include <math.h>
#include <poll.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "databoard.h"
#include "wrapped.h"

#define SIM	"/sys/kernel/debug/databoard-sim/rack0/"

/* So many more succeed, and then one fails; below 0, none does. */
static __thread long allocations_left = -1;

static bool may_allocate(void)
{
	return allocations_left-- != 0;
}

void *__wrap_malloc(size_t size)
{
	return may_allocate() ? __real_malloc(size) : NULL;
}

void *__wrap_calloc(size_t count, size_t size)
{
	return may_allocate() ? __real_calloc(count, size) : NULL;
}

void *__wrap_reallocarray(void *memory, size_t count, size_t size)
{
	return may_allocate() ? __real_reallocarray(memory, count, size) : NULL;
}

char *__wrap_strdup(const char *text)
{
	return may_allocate() ? __real_strdup(text) : NULL;
}

static void insist(bool holds, const char *what)
{
	if (holds)
		return;
	printf("not so: %s\n", what);
	fflush(stdout);
	_exit(1);
}

static long long sim_get(const char *path)
{
	FILE *file = fopen(path, "r");
	long long value;

	insist(file && fscanf(file, "%lli", &value) == 1 && !fclose(file), path);
	return value;
}

static void sim_set(const char *path, long long value)
{
	FILE *file = fopen(path, "w");

	insist(file && fprintf(file, "%lld", value) > 0 && !fclose(file), path);
}

/* A call that is to fail so, unless there is no memory for it */
static int refused(struct databoard_plant *plant, int result, int error, const char *cause)
{
	if (result == -ENOMEM)
		return result;
	insist(result == -error && strstr(databoard_error(plant), cause), cause);
	return 0;
}

static int select_word(struct databoard_plant *plant, const char *word,
		       struct databoard_group **group)
{
	return databoard_select(plant, &word, 1, group);
}

/* Each job returns 0, or the error of the call that failed. */
static int read_signals(struct databoard_plant *plant)
{
	struct databoard_group *group;
	double values[5];
	int error = select_word(plant, "door,boiler,4 in1-2,12:3", &group) ?:
		    databoard_read(group, values);

	if (!error) {
		insist(databoard_group_size(group) == 5, "there are five signals");
		insist(!strcmp(databoard_group_name(group, 3), "databoard0.4-in2"), "in2's name");
		insist(!strcmp(databoard_group_unit(group, 1), "degC"), "the boiler's unit");
		insist(!values[2] && fabs(values[1] - 7.2) < 0.1 && fabs(values[4] - 0.3) < 0.01,
		       "the values are the pins'");
	}
	databoard_group_free(group);
	return error ?: refused(plant, databoard_get(plant, "dor", values), EINVAL, "'door'?") ?:
	       refused(plant, databoard_get(plant, "4", values), EINVAL, "is 16 signals") ?:
	       refused(plant, databoard_get(plant, "7:0", values), ENODEV, "no card is declared");
}

static int switch_outputs(struct databoard_plant *plant)
{
	struct databoard_group *group;
	int error = select_word(plant, "pump,lamp", &group) ?:
		    databoard_write(group, (bool[]){ true, true });

	if (!error)
		insist(sim_get(SIM "5/outputs") == 8 && sim_get(SIM "1/outputs") == 0xfffb,
		       "both come on");
	databoard_group_free(group);
	error = error ?: databoard_set(plant, "1:out2", false) ?:
		databoard_pulse(plant, "pump", 0.001);
	usleep(50000);
	insist(error || (!sim_get(SIM "5/outputs") && sim_get(SIM "1/outputs") == 0xffff),
	       "both go off");
	return error ?: refused(plant, databoard_set(plant, "door", true), EPERM, "is an input");
}

static int hold_an_output(struct databoard_plant *plant)
{
	struct databoard_hold *hold = NULL;
	struct databoard_group *group;
	int error = select_word(plant, "pump", &group) ?: databoard_hold(group, 60, &hold) ?:
		    databoard_hold_write(hold, group, &(bool){ true }) ?:
		    refused(plant, databoard_set(plant, "pump", false), EBUSY, "holds it");

	insist(error || sim_get(SIM "5/outputs") == 8, "the held pump is on");
	databoard_release(hold);
	databoard_group_free(group);
	insist(error || !sim_get(SIM "5/outputs"), "the released pump is off");
	return error;
}

static bool is_readable(const struct databoard_stream *stream, int timeout_ms)
{
	return poll(&(struct pollfd){ databoard_stream_fd(stream), POLLIN, 0 }, 1, timeout_ms) == 1;
}

static void expect_event(struct databoard_stream *stream, size_t signal, double value)
{
	insist(is_readable(stream, 10000) && databoard_next(stream, 0) == 1, "an event comes");
	insist(databoard_stream_signal(stream) == signal &&
	       databoard_stream_value(stream, signal) == value, "it is the next one");
}

static int watch_inputs(struct databoard_plant *plant)
{
	struct databoard_stream *stream = NULL;
	struct databoard_group *group;
	int error = select_word(plant, "door,4:in2-3", &group) ?: databoard_watch(group, &stream);
	size_t signal;

	databoard_group_free(group);
	if (error)
		return error;
	/* The last two come in one record, so the file must be readable with no device so. */
	for (signal = 0; signal < 3; signal++)
		expect_event(stream, signal, 0);
	insist(!is_readable(stream, 0) && !databoard_next(stream, 0.01), "nothing more comes");
	sim_set(SIM "4/inputs", 0xfffe);
	expect_event(stream, 0, 1);
	insist(fabs(databoard_stream_time(stream) - time(NULL)) < 10, "its time is the system's");
	sim_set(SIM "4/inputs", 0xffff);
	databoard_stream_close(stream);
	return 0;
}

static int sample_signals(struct databoard_plant *plant)
{
	struct databoard_stream *stream = NULL;
	struct databoard_group *group;
	int row, error = select_word(plant, "boiler,door,gate_up", &group) ?:
			 refused(plant, databoard_sample(group, 0, "door", &stream), ENOENT,
				 "can interrupt") ?:
			 databoard_sample(group, 20, NULL, &stream);

	for (row = 0; row < 2 && !error; row++)
		insist(databoard_next(stream, 10) == 1 &&
		       fabs(databoard_stream_value(stream, 0) - 7.2) < 0.1 &&
		       databoard_stream_value(stream, 1) == 0 &&
		       databoard_stream_value(stream, 2) == 0, "a row has every value");
	databoard_stream_close(stream);
	databoard_group_free(group);
	return error;
}

static int ask_an_axis(struct databoard_plant *plant)
{
	double position;

	return databoard_stop(plant, "table") ?:
	       refused(plant, databoard_position(plant, "table", &position), ENODATA, "table") ?:
	       refused(plant, databoard_stop(plant, "door"), EINVAL, "no axis");
}

static int keep_a_total(struct databoard_plant *plant)
{
	const char *doubt;
	double total;
	int error = databoard_set_total(plant, "meter", 2.5) ?:
		    databoard_total(plant, "meter", &total, &doubt);

	insist(error || (total == 2.5 && !doubt), "the total is as it was set");
	return error ?: refused(plant, databoard_total(plant, "door", &total, NULL), EINVAL,
				"is no counter");
}

static int (*const jobs[])(struct databoard_plant *plant) = {
	read_signals, switch_outputs, hold_an_output, watch_inputs, sample_signals, ask_an_axis,
	keep_a_total, NULL
};

static int run_job(int (*job)(struct databoard_plant *plant))
{
	struct databoard_plant *plant;
	int error = databoard_open(NULL, &plant) ?: job(plant);

	insist(!error || (error == -ENOMEM && !strcmp(databoard_error(plant), "out of memory")),
	       databoard_error(plant));
	databoard_close(plant);
	return error;
}

/* Files are given the lowest number that is free. */
static int first_free_file(void)
{
	int fd = dup(STDOUT_FILENO);

	close(fd);
	return fd;
}

static void fail_each_allocation(int (*job)(struct databoard_plant *plant))
{
	int error, files = first_free_file();
	long turn = 0;

	do {
		allocations_left = turn++;
		error = run_job(job);
		insist(first_free_file() == files, "no file is left open");
		insist(!error == (allocations_left >= 0), "it fails just when an allocation does");
	} while (error);
	insist(turn > 5, "it allocates");
	allocations_left = -1;
}

static void *work_beside_another(void *name)
{
	struct databoard_plant *plant;
	double value;
	int round;

	insist(!databoard_open(NULL, &plant), "a thread opens the plant");
	for (round = 0; round < 100; round++) {
		insist(!databoard_set(plant, name, round & 1), "a thread writes");
		insist(!databoard_get(plant, name, &value) && value == (round & 1),
		       "a thread reads what it wrote");
		refused(plant, databoard_stop(plant, name), EINVAL, name);
		insist(!read_signals(plant), "a thread reads the inputs");
	}
	databoard_close(plant);
	return NULL;
}

static void run_two_threads(void)
{
	pthread_t other;

	insist(!pthread_create(&other, NULL, work_beside_another, "pump"), "a thread starts");
	work_beside_another("lamp");
	pthread_join(other, NULL);
}

static void follow_an_edit(void)
{
	struct databoard_plant *plant;
	struct databoard_group *both;

	insist(!databoard_open(NULL, &plant) && !select_word(plant, "pump,lamp", &both),
	       "the plant opens");
	insist(!system("sed -i s/5:out3/5:out6/ plant.conf"), "the file is edited");
	refused(plant, databoard_set(plant, "pump", true), ESTALE, "is not applied");
	insist(!databoard_set(plant, "pump", false) && databoard_warning(plant) &&
	       !databoard_warning(plant), "an off gives one warning");
	databoard_group_free(both);

	insist(!system("sed -i s/5:out6/5:out3/ plant.conf") &&
	       !select_word(plant, "pump,lamp", &both), "the edit is undone");
	insist(!system("sed -i s/5:out3/5:out7/ plant.conf && databoard apply -f >/dev/null 2>&1"),
	       "another is applied");
	insist(!databoard_write(both, (bool[]){ true, true }) && sim_get(SIM "5/outputs") == 0x80,
	       "a group follows its signal to the new line");
	databoard_group_free(both);
	databoard_close(plant);
}

int main(int argc, char **argv)
{
	const char *mode = argc == 2 ? argv[1] : "";
	size_t i;

	if (!strcmp(mode, "threads"))
		run_two_threads();
	else if (!strcmp(mode, "edits"))
		follow_an_edit();
	else if (!strcmp(mode, "allocations"))
		for (i = 0; jobs[i]; i++)
			fail_each_allocation(jobs[i]);
	else
		for (i = 0; jobs[i]; i++)
			run_job(jobs[i]);
	return 0;
}
