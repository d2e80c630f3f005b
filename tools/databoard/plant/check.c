// SPDX-License-Identifier: GPL-2.0-only
/* databoard check: read a plant file, and say how it was understood. */
#include <stdlib.h>

#include "plant.h"

static void show_card(const struct plant_card *card)
{
	char *text = allocated(declaration_text(&card->declaration, false));

	printf("card %s %s\n", card->device, text);
	free(text);
}

/* Or the value that should be 0 would be printed as -4.4e-16. */
static double rounded_value(const struct scale *scale, double volts)
{
	double value = scaled_value(scale, volts);

	return fabs(value) < fabs(scale->gain) / 1e12 ? 0 : value;
}

static void show_scale(const struct scale *scale, const char *unit)
{
	double per_volt = scale->shunt ? 1000 / scale->shunt : 1;
	const char *input = scale->shunt ? "mA" : "V";
	const struct point *point;

	for (point = scale->points; point < scale->points + scale->point_count; point++)
		printf("%s %.10g %s is %.10g", point == scale->points ? "" : ",",
		       point->volts * per_volt, input, point->value);
	if (!scale->point_count && scale->shunt)
		printf(" 4 mA is %.10g and 20 mA is %.10g", rounded_value(scale, 4 / per_volt),
		       rounded_value(scale, 20 / per_volt));
	else if (!scale->point_count)
		printf(" 0 V is %.10g and 5 V is %.10g", scale->offset, scaled_value(scale, 5));
	printf(" %s", unit);
	if (scale->shunt)
		printf(" through %.10g ohms", scale->shunt);
	if (isfinite(scale->valid[0]) || isfinite(scale->valid[1]))
		fputs(", valid", stdout);
	if (isfinite(scale->valid[0]))
		printf(" from %.10g %s", scale->valid[0] * per_volt, input);
	if (isfinite(scale->valid[1]))
		printf(" to %.10g %s", scale->valid[1] * per_volt, input);
}

static void show_signal(const struct plant_signal *signal)
{
	static const char *const keywords[] = {
		[COUNTS_NOTHING] = "signal", [COUNTS_PULSES] = "counter", [COUNTS_TIME] = "runtime"
	};

	printf("%s %s %s:%s", keywords[signal->counts], signal->name, signal->card->device,
	       line_name(signal->line).text);
	if (signal->analog)
		show_scale(signal->scale, signal->unit);
	else
		printf(" on at %d", !signal->active_low);
	if (signal->debounce_us)
		printf(" after %g ms", signal->debounce_us / 1e3);
	if (signal->counts == COUNTS_PULSES)
		printf(", each time %.10g%s%s", signal->each, *signal->unit ? " " : "",
		       signal->unit);
	putchar('\n');
}

static void show_axis(const struct plant_axis *axis)
{
	printf("axis %s %s %.10g steps to 1 %s", axis->name, axis->device, axis->steps, axis->unit);
	if (axis->limited)
		printf(" from %.10g to %.10g", axis->travel[0], axis->travel[1]);
	if (axis->home_switch)
		printf(" home limit%u", axis->home_switch);
	if (axis->home_switch || axis->home_at)
		printf("%s at %.10g", axis->home_switch ? "" : " home", axis->home_at);
	putchar('\n');
}

static void show_plant(const struct plant *plant)
{
	size_t i, address;

	for (i = 0; i < plant->converter_count; i++)
		printf("converter databoard%zu io=%#x irq=%u\n", i, plant->converters[i].io,
		       plant->converters[i].irq);
	for (i = 0; i < MAX_BUSES; i++)
		for (address = 0; address < DATABOARD_ADDRESSES; address++)
			if (plant->cards[i][address])
				show_card(plant->cards[i][address]);
	for (i = 0; i < plant->signal_count; i++)
		show_signal(&plant->signals[i]);
	for (i = 0; i < plant->counter_count; i++)
		show_signal(&plant->counters[i]);
	for (i = 0; i < plant->axis_count; i++)
		show_axis(&plant->axes[i]);
}

static int run_check(int argc, char **argv)
{
	const struct plant *plant;
	bool verbose = false;

	while (next_option(argc, argv) != -1)
		verbose = true;
	need_operands(argc, argv, 0, 1);
	plant = plant_load(argv[optind] ?: plant_path());
	print_remarks(&plant->warnings);
	if (verbose)
		show_plant(plant);
	else
		printf("%s: ok (cards: %u, signals: %zu, axes: %zu%s)\n", plant->path,
		       plant->card_count, plant->signal_count, plant->axis_count,
		       plant->counter_count ? textf(", counters: %zu", plant->counter_count) : "");
	return EXIT_SUCCESS;
}

static const struct command_option check_options[] = {
	{ 'v', "verbose", NULL, "say how each line was understood" },
	{}
};

static const struct command check_command = {
	.name = "check",
	.arguments = "[--verbose] [FILE]",
	.summary = "Read a plant file, and touch nothing",
	.group = GROUP_PLANT,
	.options = check_options,
	.help = "\nThe FILE is $DATABOARD_CONF or /etc/databoard.conf, unless it is given.\n"
		"\nExample:\n databoard check --verbose plant.conf\n",
	.run = run_check,
};

COMMAND(check_command);
