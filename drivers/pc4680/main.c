// SPDX-License-Identifier: GPL-2.0-only
/* The PC4680 bus converter: the module's parameters, and its devices on the ISA bus. */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/sizes.h>
#include <linux/string.h>

#include "pc4680.h"

/* The switches set address lines A5 to A9. */
#define PC4680_IO_MASK	0x3e0

DATABOARD_PORT_PARAM;

static unsigned int io[DATABOARD_MAX_BUSES];
static int io_count;
module_param_hw_array(io, port, ioport, &io_count, 0444);
MODULE_PARM_DESC(io, "The address of each converter, such as 0x300 (no default)");

static unsigned int irq[DATABOARD_MAX_BUSES] = { 9 };
static int irq_count;
module_param_hw_array(irq, uint, irq, &irq_count, 0444);
MODULE_PARM_DESC(irq, "The interrupt: 2 means 9, 0 means poll (default: 9 for the first converter)");

/* With its newline, it must fit a sysfs file. */
static char cards[SZ_4K - 1];

/* Whether the first "size" bytes of a list have this entry */
static bool pc4680_has_entry(const char *list, size_t size, const char *entry, size_t length)
{
	size_t at;

	for (at = 0; at < size; at += strcspn(list + at, ",") + 1)
		if (strcspn(list + at, ",") == length && !strncasecmp(list + at, entry, length))
			return true;
	return false;
}

/*
 * Each cards= adds to those before it, since a card that is dropped may be left conducting.
 * modprobe puts its command line after what its files say, so an entry may come twice, and is
 * then taken once.
 */
static int pc4680_add_cards(const char *list, const struct kernel_param *param)
{
	size_t length, earlier = strlen(cards), used = earlier;

	for (; *list; list += length + (list[length] == ',')) {
		/* A comment is not kept, or it would run on into the next cards=. */
		length = strcspn(list, *list == '#' ? "\r\n" : ",#");
		if (!length || *list == '#' || pc4680_has_entry(cards, earlier, list, length))
			continue;
		used += snprintf(cards + used, sizeof(cards) - used, "%s%.*s", used ? "," : "",
				 (int)length, list);
		if (used >= sizeof(cards)) {
			pr_err("cards: more than %zu bytes; give the rest to new_card\n",
			       sizeof(cards) - 1);
			*cards = '\0';
			return -ENOSPC;
		}
	}
	return 0;
}

static int pc4680_show_cards(char *buffer, const struct kernel_param *param)
{
	return sysfs_emit(buffer, "%s\n", cards);
}

static const struct kernel_param_ops pc4680_cards_ops = {
	.set = pc4680_add_cards,
	.get = pc4680_show_cards,
};
module_param_cb(cards, &pc4680_cards_ops, NULL, 0444);
MODULE_PARM_DESC(cards, "The cards, as [BUS.]ADDRESS:TYPE[:option=value]...,...; may be repeated");

static char *prom[DATABOARD_MAX_BUSES];
module_param_array(prom, charp, NULL, 0444);
MODULE_PARM_DESC(prom, "What each PROM socket holds: none (default), 2764, 27128 or 27256");

static bool power_fail;
module_param(power_fail, bool, 0444);
MODULE_PARM_DESC(power_fail, "Take the I/O-check NMI as a 5059's power failure (default: no)");

static struct platform_device *pc4680_devices[DATABOARD_MAX_BUSES];
static struct atomic_notifier_head *pc4680_io_check;
static unsigned int pc4680_declared;	/* the buses that "cards" has entries for */
static unsigned int pc4680_found;	/* the buses that came up */
static int pc4680_error;

static int pc4680_prom_size(const char *type)
{
	static const char *const types[] = { "none", "2764", "27128", "27256" };
	int index = type && *type ? sysfs_match_string(types, type) : 0;

	return index > 0 ? SZ_4K << index : index;
}

static int pc4680_probe(struct platform_device *pdev)
{
	const struct databoard_ports *ports = dev_get_platdata(&pdev->dev);
	struct pc4680_config config = { .cards = cards, .power_fail = power_fail };
	unsigned int number = pdev->id;
	int err;

	if (!ports || number >= DATABOARD_MAX_BUSES)
		return -ENODEV;
	/* Unless cards= has entries for this bus, use the cards that the platform knows of. */
	if (!(pc4680_declared & BIT(number))) {
		config.cards = ports->cards ?: "";
		config.default_bus = number;
	}
	config.poll = number < irq_count && !irq[number];
	config.prom_size = pc4680_prom_size(prom[number]);

	err = pc4680_setup(&pdev->dev, number, &config);
	if (err)
		pc4680_error = err;
	else
		pc4680_found |= BIT(number);
	return err;
}

static struct platform_driver pc4680_driver = {
	.driver = {
		.name = KBUILD_MODNAME,
		.pm = pm_sleep_ptr(&pc4680_pm_ops),
		.probe_type = PROBE_FORCE_SYNCHRONOUS,
		.suppress_bind_attrs = true,
	},
	.probe = pc4680_probe,
};

static int __init pc4680_check_parameters(void)
{
	int i, lines = 0, declared = databoard_declared_buses(cards);

	if (declared < 0)
		return declared;
	pc4680_declared = declared;
	if (io_count && (declared >> io_count)) {
		pr_err("cards names bus %d, but io gives no converter for it\n", fls(declared) - 1);
		return -EINVAL;
	}

	for (i = 0; i < DATABOARD_MAX_BUSES; i++) {
		if (i < io_count && (!io[i] || (io[i] & ~PC4680_IO_MASK))) {
			pr_err("io=%#x: switches 1 to 5 give a multiple of 0x20 below 0x400\n",
			       io[i]);
			return -EINVAL;
		}
		if (pc4680_prom_size(prom[i]) < 0) {
			pr_err("prom=%s: expected none, 2764, 27128 or 27256\n", prom[i]);
			return -EINVAL;
		}
		lines += !!irq[i];
	}
	/* The pin is not open collector, and all converters have the same one. */
	if (lines > 1) {
		pr_err("irq: only one converter can have jumper S1 fitted; give 0 for the others\n");
		return -EINVAL;
	}
	return 0;
}

static void pc4680_remove_devices(void)
{
	int i;

	for (i = 0; i < io_count && pc4680_devices[i]; i++)
		databoard_isa_remove(pc4680_devices[i], PC4680_PORTS);
	if (IS_ENABLED(CONFIG_X86) && pc4680_io_check)
		pc4680_nmi_release();
}

static int __init pc4680_add_devices(void)
{
	struct platform_device *pdev;
	int i;

	if (IS_ENABLED(CONFIG_X86) && power_fail && io_count) {
		pc4680_io_check = pc4680_nmi_claim();
		if (!pc4680_io_check)
			return -EBUSY;
	}
	for (i = 0; i < io_count; i++) {
		pdev = databoard_isa_add(KBUILD_MODNAME, i, io[i], PC4680_PORTS, irq[i],
					 pc4680_io_check);
		if (IS_ERR(pdev))
			return PTR_ERR(pdev);
		pc4680_devices[i] = pdev;
		/* This is no error, since an ISA bridge may really route the pin elsewhere. */
		if (irq[i] && irq[i] != 2 && irq[i] != 9)
			pr_warn("irq=%u: jumper S1 reaches only IRQ 9, unless a bridge routes it elsewhere; if the clock's ticks come on IRQ 9, the kernel may give up that line, which ACPI needs\n",
				irq[i]);
	}
	return 0;
}

/*
 * Return whether the load has failed. Built into the kernel, the driver stays even if it has
 * found nothing, since a converter may be added later.
 */
static int __init pc4680_outcome(void)
{
	unsigned int missing = pc4680_declared & ~pc4680_found;

	if (pc4680_error || !pc4680_driver.driver.owner)
		return pc4680_error;
	if (!pc4680_found)
		pr_err("no converter: give its address and all its cards, as io=PORT cards=ADDRESS:TYPE,...\n");
	else if (missing)
		pr_err("cards names bus %d, but there is no such converter\n", fls(missing) - 1);
	return pc4680_found && !missing ? 0 : -ENODEV;
}

static int __init pc4680_init(void)
{
	int err;

	err = pc4680_check_parameters();
	if (err)
		return err;

	/* Claim every window before the driver touches any of them. */
	err = pc4680_add_devices() ?: platform_driver_register(&pc4680_driver);
	if (!err) {
		err = pc4680_outcome();
		if (err)
			platform_driver_unregister(&pc4680_driver);
	}
	if (err)
		pc4680_remove_devices();
	return err;
}
module_init(pc4680_init);

static void __exit pc4680_exit(void)
{
	platform_driver_unregister(&pc4680_driver);
	pc4680_remove_devices();
}
module_exit(pc4680_exit);

MODULE_DESCRIPTION("PC4680 ISA converter for the DataBoard 4680 bus");
MODULE_IMPORT_NS("DATABOARD");
MODULE_LICENSE("GPL");
