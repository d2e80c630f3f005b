// SPDX-License-Identifier: GPL-2.0-only
/* databoard apply: bring the racks to what a plant file says, and disturb nothing else. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "copy.h"
#include "counters.h"
#include "load.h"
#include "modprobe.h"
#include "users.h"

struct apply {
	struct plant *plant;
	bool force, dry_run, boot;
	bool loaded;			/* the driver was loaded just now */
	bool from_copy;
	struct difference *changes;
	size_t count;
};

/* Returns 0 or an errno. */
static int write_attribute(const char *device, const char *name, const char *text)
{
	int fd = open(phrase(SYSFS_DEVICES "/%s/%s", device, name).text, O_WRONLY | O_CLOEXEC);
	int error = fd < 0 || write(fd, text, strlen(text)) < 0 ? errno : 0;

	close(fd);
	return error;
}

static int write_list(const struct difference *change, const char *file, const char *text)
{
	char *entry = xasprintf("%u%s%s", change->address, *text ? ":" : "", text);
	int error = write_attribute(phrase("databoard%u", change->bus).text, file, entry);

	free(entry);
	return error;
}

static int declare(const struct difference *change, const struct declaration *card)
{
	char *text = allocated(declaration_text(card, true));
	int error = write_list(change, "new_card", text);

	free(text);
	return error;
}

static void rename_lines(const struct difference *change)
{
	char list[SYSFS_SIZE] = "", *end = list;
	unsigned int i;
	int error;

	for (i = 0; i < 2 * MAX_INPUTS; i++) {
		struct line line = { i / MAX_INPUTS, i % MAX_INPUTS };
		const char *name = change->wanted->names[line.output][line.bit];

		if (*name)
			end += sprintf(end, "%s%.5s.%s", end == list ? "" : ":",
				       line_name(line).text, name);
	}
	error = write_attribute(change->device, "names", list);
	if (error)
		die("cannot give %s its names: %s; dmesg says more", change->device,
		    strerror(error));
}

static bool add_card(const struct difference *change)
{
	int error = declare(change, change->wanted);

	/* On a failed bus no card can answer. The kernel tries again after the reset. */
	if (!error && (driver_of(change->device) || bus_has_failed(change->bus)))
		return true;
	fflush(stdout);
	fprintf(stderr, "databoard: %s: the %s cannot be used: %s; dmesg says more\n",
		change->device, change->wanted->type_name,
		!error ? "no driver knows it" :
		error == ENODEV || error == ENXIO || error == ETIMEDOUT ? "it does not answer" :
		strerror(error));
	if (error && change->declared && !declare(change, &change->running))
		fprintf(stderr, "databoard: %s is declared as it was before\n", change->device);
	return false;
}

/* A 4005 stays declared even if the file lacks it, or it would conduct after the next reset. */
static bool must_stay(const struct difference *change)
{
	return !change->wanted && change->running.type && change->running.type->conducts_at_reset;
}

static bool carry_out(const struct difference *change)
{
	int error = 0;

	if (change->in_place) {
		rename_lines(change);
		return true;
	}
	if (change->declared)
		error = write_list(change, "delete_card", "");
	if (error)
		die("cannot remove %s: %s", change->device, strerror(error));
	return !change->wanted || add_card(change);
}

/* Returns how many failed. An absent card must not keep the others from their safe values. */
static unsigned int change_cards(const struct apply *apply)
{
	const struct difference *change, *end = apply->changes + apply->count;
	unsigned int failed = 0;
	sigset_t every;

	/* No Ctrl-C may fall between removing a card and declaring it again. */
	sigfillset(&every);
	sigprocmask(SIG_BLOCK, &every, NULL);
	for (change = apply->changes; change < end; change++)
		if (!change->wanted && !must_stay(change))
			carry_out(change);
	for (change = apply->changes; change < end; change++)
		failed += change->wanted && !carry_out(change);
	return failed;
}

static void announce(const struct difference *change)
{
	char *text;

	if (must_stay(change)) {
		printf("%s: keep the 4005, which would conduct after a reset; %s\n", change->device,
		       "if it is gone, remove it through delete_card");
	} else if (change->in_place) {
		printf("%s: rename its lines, which switches nothing\n", change->device);
	} else if (change->declared) {
		printf("%s: %s: it %s\n", change->device,
		       change->wanted ? "declare anew" : "remove", difference_text(change));
	} else {
		text = allocated(declaration_text(change->wanted, false));
		printf("%s: declare %s\n", change->device, text);
		free(text);
	}
}

static void need_consent(const struct apply *apply, bool needed, const char *why)
{
	if (needed && !apply->force && !apply->dry_run)
		die("nothing was changed, since %s; if that is meant, add --force", why);
}

/*
 * GPIO learns of a name only when the card is declared. Just after the driver was loaded
 * that disturbs nobody, so it is done then.
 */
static bool goes_in_place(const struct apply *apply, const struct difference *change)
{
	if (!change->wanted || !change->bound || apply->loaded || apply->boot)
		return false;
	/* After an upgrade, the earlier driver runs until it is loaded again. */
	return !access(phrase(SYSFS_DEVICES "/%s/names", change->device).text, F_OK) &&
	       can_rename(apply->plant, &change->running, change->wanted);
}

static void plan_cards(struct apply *apply)
{
	struct difference *change;
	bool in_use = false;

	apply->count = card_differences(apply->plant, &apply->changes);
	for (change = apply->changes; change < apply->changes + apply->count; change++)
		if (!bus_exists(change->bus))
			die("%s has cards on bus %u, and there is no such converter",
			    apply->plant->path, change->bus);
	for (change = apply->changes; change < apply->changes + apply->count; change++) {
		change->in_place = goes_in_place(apply, change);
		announce(change);
		if (change->declared && !must_stay(change) && !change->in_place)
			in_use |= report_use(change);
	}
	need_consent(apply, in_use, "that would disturb a card in use");
}

/*
 * Loading the driver again forgets every card. That is refused if it would leave a 4005 undeclared,
 * and so conducting.
 */
static void plan_reload(const struct apply *apply, const char *why)
{
	struct difference *cards;
	size_t i, count;

	printf("load the driver again, which resets every rack: %s\n", why);
	count = card_differences(NULL, &cards);
	for (i = 0; i < count; i++) {
		if (must_stay(&cards[i]) && !apply->plant->cards[cards[i].bus][cards[i].address])
			die("%s is a 4005 that the file lacks, and %s; %s", cards[i].device,
			    "would conduct after the reset",
			    "add it, or if it is gone, remove it through delete_card");
		report_use(&cards[i]);
	}
	free(cards);
	need_consent(apply, true, "that would reset the rack");
}

/* Load the driver, or load it again, if need be. Return false if a dry run has to stop here. */
static bool provide_driver(struct apply *apply)
{
	const char *why = bus_exists(0) ? converter_difference(apply->plant) : NULL;

	if (bus_exists(0) && !why)
		return true;
	if (why)
		plan_reload(apply, why);
	else
		puts("load the driver, which resets the rack");
	if (apply->dry_run)
		return false;
	if (why && !run_modprobe((const char *[]){ "modprobe", "--remove", "pc4680", NULL }))
		die("the driver could not be unloaded, and nothing was changed");
	load_converters(apply->plant);
	/* The load has just reset the rack, so no card is in use and --force is not needed. */
	apply->force = true;
	apply->loaded = true;
	return true;
}

static void take_arguments(struct apply *apply, int argc, char **argv)
{
	const char *path;
	int option;

	while ((option = next_option(argc, argv)) != -1) {
		apply->force |= option == 'f';
		apply->dry_run |= option == 'n';
		apply->boot |= option == 'B';
	}
	need_operands(argc, argv, 0, 1);
	path = argv[optind] ?: plant_path();
	apply->plant = apply->boot ? plant_for_boot(path) : NULL;
	apply->from_copy = apply->plant;
	if (!apply->plant)
		apply->plant = plant_load(path);
	print_remarks(&apply->plant->warnings);
	if (!apply->plant->card_count)
		die("%s declares no card, and nothing was done", apply->plant->path);
	if (geteuid())
		die("only root may apply a plant file; %s",
		    "'databoard doctor' compares it with what runs");
}

/* Return whether there are any. */
static bool report_failed_buses(void)
{
	unsigned int bus;
	bool any = false;

	fflush(stdout);
	for (bus = 0; bus < MAX_BUSES; bus++) {
		if (!bus_has_failed(bus))
			continue;
		fprintf(stderr, "databoard: databoard%u: %s\n", bus, rack_failure(bus).text);
		any = true;
	}
	return any;
}

static int run_apply(int argc, char **argv)
{
	struct apply apply = {};
	unsigned int failed, uncounted;

	take_arguments(&apply, argc, argv);
	if (!apply.dry_run && !apply.boot && bus_exists(0))
		save_counted();
	if (provide_driver(&apply)) {
		plan_cards(&apply);
		announce_counters(apply.plant);
	}
	if (apply.dry_run) {
		puts("That was a dry run, and nothing was changed.");
		return report_failed_buses() ? EXIT_FAILURE : EXIT_SUCCESS;
	}
	failed = change_cards(&apply);
	uncounted = apply_counters(apply.plant, apply.boot);
	if (!apply.from_copy)
		keep_copy(apply.plant);
	if (report_failed_buses() && !failed)
		die("the cards are declared as the file says, but a failed rack cannot be used");
	if (failed)
		die("%u of the file's cards cannot be used; the rest is as it says", failed);
	if (uncounted)
		die("%u of the file's counters could not be started; the rest is as it says",
		    uncounted);
	if (apply.from_copy)
		die("%s has a fault, so the rack is as it was last applied, from %s", USUAL_PLANT,
		    APPLIED_PLANT);
	printf("The rack is as %s says.\n", apply.plant->path);
	if (!have_plant())
		printf("To use its names, copy it to %s or set DATABOARD_CONF.\n", plant_path());
	return EXIT_SUCCESS;
}

static const struct command_option apply_options[] = {
	{ 'f', "force", NULL, "also change cards that are in use" },
	{ 'n', "dry-run", NULL, "only say what would be done" },
	{ LONG_ONLY('B'), "boot", NULL, "if the file has a fault, take what was last applied" },
	{}
};

static const struct command apply_command = {
	.name = "apply",
	.arguments = "[OPTION...] [FILE]",
	.summary = "Bring the rack to what a plant file says",
	.group = GROUP_PLANT,
	.options = apply_options,
	.help =
	"\nIt loads the drivers if need be. A card that is as the file says is left alone.\n"
	"New names and counters are given in place. Any other card is made safe and\n"
	"declared anew, or removed if the file lacks it.\n"
	"\nExamples:\n databoard apply\n databoard apply --dry-run plant.conf\n",
	.run = run_apply,
};

COMMAND(apply_command);
