// SPDX-License-Identifier: GPL-2.0-only
/* databoard totals: show the totals of all counters, or save them, once or for ever. */
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "plant.h"
#include "signals.h"

static int show_present(void)
{
	struct targets counters = {};
	struct reading *readings;
	bool failed;
	size_t i;

	must(add_all_counters(the_handle(), &counters));
	readings = read_signals(&counters, &failed);
	for (i = 0; i < counters.count; i++)
		if (!readings[i].error)
			printf("%s=%s\n", counters.list[i].name,
			       signal_text(&counters.list[i], &readings[i]).text);
	return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}

static int show_stored(void)
{
	const struct saved_total *saved;
	struct saved_totals totals = {};
	struct total total;

	must(load_totals(the_fault(), &totals));
	for (saved = totals.list; totals.count && saved < totals.list + totals.count; saved++) {
		total = total_of(saved, saved->each, saved->unit);
		printf("%s=%s\n", saved->name, total_text(&total, saved->unit).text);
	}
	if (totals.damaged)
		die("%s", totals.damage.text);
	return EXIT_SUCCESS;
}

/* No card stays open between two saves, or it would count as in use and keep its driver loaded. */
static bool save_once(void)
{
	struct databoard_plant *handle = allocated(new_handle(NULL));
	int error = save_totals(handle);

	if (error)
		fprintf(stderr, "databoard: %s\n", databoard_error(handle));
	databoard_close(handle);
	return !error;
}

/* A save that fails is tried again the next time. SIGHUP asks for one at once. */
static int keep_saving(__u64 interval)
{
	struct timespec pause = { interval / NSEC_PER_SEC, interval % NSEC_PER_SEC };
	sigset_t awaited;
	int received;

	sigemptyset(&awaited);
	sigaddset(&awaited, SIGHUP);
	sigaddset(&awaited, SIGINT);
	sigaddset(&awaited, SIGTERM);
	sigprocmask(SIG_BLOCK, &awaited, NULL);
	do {
		save_once();
		received = sigtimedwait(&awaited, NULL, &pause);
	} while (received != SIGINT && received != SIGTERM);
	return save_once() ? EXIT_SUCCESS : EXIT_FAILURE;
}

static int run_totals(int argc, char **argv)
{
	bool save = false, stored = false;
	__u64 interval = 0;
	int option;

	while ((option = next_option(argc, argv)) != -1) {
		save |= option == 's' || option == 'e';
		stored |= option == 'S';
		if (option == 'e')
			interval = parse_duration(optarg, "the interval");
		if (option == 'e' && (interval < NSEC_PER_SEC || interval > 86400 * NSEC_PER_SEC))
			usage_error("the totals can be saved every 1s to 1d, not %s", optarg);
	}
	need_operands(argc, argv, 0, 0);
	if (save && stored)
		usage_error("--stored only shows the totals, and does not go with saving them");
	if (interval)
		return keep_saving(interval);
	if (save)
		return save_once() ? EXIT_SUCCESS : EXIT_FAILURE;
	return stored ? show_stored() : show_present();
}

static const struct command_option totals_options[] = {
	{ 's', "save", NULL, "save them now" },
	{ 'e', "every", "TIME", "save them this often, and when told to stop" },
	{ LONG_ONLY('S'), "stored", NULL, "show them as they were last saved; needs no rack" },
	{}
};

static const struct command totals_command = {
	.name = "totals",
	.arguments = "[--save | --every TIME | --stored]",
	.summary = "Show or save the totals of counters and running hours",
	.group = GROUP_PLANT,
	.options = totals_options,
	.help = "\ndataboard-totals.service saves them every five minutes and at shutdown, in\n"
		"$DATABOARD_TOTALS or " USUAL_TOTALS ". To match a meter's dial,\n"
		"and to end the doubt about a total, use 'databoard set NAME=VALUE'.\n"
		"\nExamples:\n databoard totals\n databoard totals --save\n"
		" databoard totals --stored\n",
	.run = run_totals,
};

COMMAND(totals_command);
