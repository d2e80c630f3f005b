// SPDX-License-Identifier: GPL-2.0-only
/* A digital card as a gpiochip: its inputs, then its outputs. */
#include <compat/gpio.h>
#include <linux/databoard/names.h>
#include <linux/irq.h>
#include <linux/irqdomain.h>

#include "../../workarounds/gpio.h"
#include "../../workarounds/proxy.h"
#include "digital.h"

#define DIGITAL_MAX_LINES	48
static_assert(DIGITAL_MAX_LINES <= DATABOARD_GPIO_MAX_LINES);

/* A card's gpiochip. It lasts as long as a line is requested, which can be longer than the card. */
struct digital_gpio {
	struct gpio_chip chip;
	struct databoard_proxy *proxy;
	struct databoard_bus *bus;
	unsigned int inputs;
	const char *names[DIGITAL_MAX_LINES];
	char name_text[DIGITAL_MAX_LINES][DATABOARD_NAME_SIZE];
	char label[16];
	bool added;
	struct databoard_gpio_directions directions;

	/* Under the bus lock: */
	struct digital *dig;		/* NULL once the card is gone */
	unsigned int requested;
	struct digital_user user;

	/* Written under each interrupt's own raw lock, where the bus lock cannot be taken: */
	DECLARE_BITMAP(unmasked, DIGITAL_MAX_INPUTS);
	u8 sense[DIGITAL_MAX_INPUTS];
};

static int digital_gpio_usable(const struct digital_gpio *gpio)
{
	return gpio->dig ? databoard_usable(gpio->dig->card) : -ENODEV;
}

static int digital_gpio_request(struct gpio_chip *chip, unsigned int offset)
{
	struct digital_gpio *gpio = gpiochip_get_data(chip);
	unsigned long flags = databoard_lock(gpio->bus);
	int err = gpio->dig ? 0 : -ENODEV;

	gpio->requested += !err;
	databoard_unlock(gpio->bus, flags);
	databoard_gpio_directions_requested(&gpio->directions, offset);
	return err;
}

static void digital_gpio_free(struct gpio_chip *chip, unsigned int offset)
{
	struct digital_gpio *gpio = gpiochip_get_data(chip);
	u32 line = offset < gpio->inputs ? 0 : BIT(offset - gpio->inputs);
	unsigned long flags = databoard_lock(gpio->bus);

	if (gpio->dig)
		digital_drop_lines(gpio->dig, &gpio->user, line);
	gpio->requested--;
	databoard_unlock(gpio->bus, flags);
	if (line)
		databoard_gpio_directions_freed(&gpio->directions, offset);
}

static u64 digital_gpio_bits(const struct gpio_chip *chip, const unsigned long *bitmap)
{
	u64 bits;

	bitmap_to_arr64(&bits, bitmap, chip->ngpio);
	return bits;
}

static int digital_gpio_read(struct digital_gpio *gpio, u64 lines, u64 *levels)
{
	unsigned long flags = databoard_lock(gpio->bus);
	int err = digital_gpio_usable(gpio);

	if (!err) {
		*levels = (u64)digital_pins(gpio->dig, &gpio->dig->out) << gpio->inputs;
		if (lines & digital_mask(gpio->inputs))
			*levels |= digital_read(gpio->dig->card, ktime_get_ns());
		err = digital_gpio_usable(gpio);
	}
	databoard_unlock(gpio->bus, flags);
	return err;
}

static int digital_gpio_get(struct gpio_chip *chip, unsigned int offset)
{
	u64 levels = 0;

	return digital_gpio_read(gpiochip_get_data(chip), BIT_ULL(offset), &levels) ?:
	       (levels >> offset) & 1;
}

static int digital_gpio_get_multiple(struct gpio_chip *chip, unsigned long *mask,
				     unsigned long *bits)
{
	u64 levels = 0, lines = digital_gpio_bits(chip, mask);
	int err = digital_gpio_read(gpiochip_get_data(chip), lines, &levels);

	bitmap_from_arr64(bits, &levels, chip->ngpio);
	return err;
}

/* Writing a line claims it, until it is freed. */
static int digital_gpio_write(struct digital_gpio *gpio, u64 lines, u64 levels)
{
	const struct digital_change change = {
		.user = &gpio->user,
		.mask = lines >> gpio->inputs,
		.value = (levels & lines) >> gpio->inputs,
	};
	unsigned long flags;
	int err;

	if (lines & digital_mask(gpio->inputs))
		return -EPERM;

	flags = databoard_lock(gpio->bus);
	err = digital_gpio_usable(gpio) ?: digital_change(gpio->dig, &change) ?:
	      digital_claim(gpio->dig, &gpio->user, gpio->user.claimed | change.mask);
	if (err == -EDEADLK || err == -EAGAIN)
		databoard_defer_err(gpio->dig->card, "an interlock refused a write through GPIO");
	/* An older gpiolib tells the program that all went well, so it will not try again. */
	if (err && gpio->dig && !COMPAT_GPIO_SET_CAN_FAIL)
		digital_switch_off(gpio->dig, &change);
	databoard_unlock(gpio->bus, flags);
	return err;
}

static int digital_gpio_set(struct gpio_chip *chip, unsigned int offset, int value)
{
	return digital_gpio_write(gpiochip_get_data(chip), BIT_ULL(offset), value ? U64_MAX : 0);
}

COMPAT_GPIO_SET(digital_gpio_set)

static int digital_gpio_set_multiple(struct gpio_chip *chip, unsigned long *mask,
				     unsigned long *bits)
{
	return digital_gpio_write(gpiochip_get_data(chip), digital_gpio_bits(chip, mask),
				  digital_gpio_bits(chip, bits));
}

COMPAT_GPIO_SET_MULTIPLE(digital_gpio_set_multiple)

static int digital_gpio_direction(struct gpio_chip *chip, unsigned int offset)
{
	struct digital_gpio *gpio = gpiochip_get_data(chip);

	return offset < gpio->inputs ? GPIO_LINE_DIRECTION_IN : GPIO_LINE_DIRECTION_OUT;
}

/* gpioget asks this of every line, so an output allows it: it drives on, and reads back. */
static int digital_gpio_input(struct gpio_chip *chip, unsigned int offset)
{
	struct digital_gpio *gpio = gpiochip_get_data(chip);

	if (offset < gpio->inputs)
		return 0;
	/* This is also how gpiolib lets an open-drain or open-source line go. */
	if (gpiochip_line_is_open_drain(chip, offset) || gpiochip_line_is_open_source(chip, offset))
		return digital_gpio_set(chip, offset, gpiochip_line_is_open_drain(chip, offset));
	return READ_ONCE(gpio->user.claimed) & BIT(offset - gpio->inputs) ? -EPERM : 0;
}

static struct digital_gpio *digital_irq_gpio(struct irq_data *data)
{
	return gpiochip_get_data(irq_data_get_irq_chip_data(data));
}

static void digital_irq_mask(struct irq_data *data)
{
	struct digital_gpio *gpio = digital_irq_gpio(data);

	clear_bit(irqd_to_hwirq(data), gpio->unmasked);
	gpiochip_disable_irq(&gpio->chip, irqd_to_hwirq(data));
}

static void digital_irq_unmask(struct irq_data *data)
{
	struct digital_gpio *gpio = digital_irq_gpio(data);

	gpiochip_enable_irq(&gpio->chip, irqd_to_hwirq(data));
	set_bit(irqd_to_hwirq(data), gpio->unmasked);
}

static int digital_irq_set_type(struct irq_data *data, unsigned int type)
{
	if (type & ~IRQ_TYPE_EDGE_BOTH)
		return -EINVAL;
	WRITE_ONCE(digital_irq_gpio(data)->sense[irqd_to_hwirq(data)], type);
	return 0;
}

/* The core calls this after each change, with its own lock dropped. */
static void digital_irq_sync(struct irq_data *data)
{
	struct digital_gpio *gpio = digital_irq_gpio(data);
	unsigned long flags = databoard_lock(gpio->bus);
	struct digital_edges edges = {};
	unsigned int line;

	for_each_set_bit(line, gpio->unmasked, gpio->inputs) {
		if (READ_ONCE(gpio->sense[line]) & IRQ_TYPE_EDGE_RISING)
			edges.rising |= BIT_ULL(line);
		if (READ_ONCE(gpio->sense[line]) & IRQ_TYPE_EDGE_FALLING)
			edges.falling |= BIT_ULL(line);
	}
	if (gpio->dig && memcmp(&edges, &gpio->dig->gpio_edges, sizeof(edges))) {
		/* Edges count from now, not from whenever the card was last read. */
		if (!digital_gpio_usable(gpio))
			digital_read(gpio->dig->card, ktime_get_ns());
		gpio->dig->gpio_edges = edges;
		digital_rewatch(gpio->dig);
	}
	databoard_unlock(gpio->bus, flags);
}

static const struct irq_chip digital_irq_chip = {
	.name = "databoard",
	.irq_mask = digital_irq_mask,
	.irq_unmask = digital_irq_unmask,
	.irq_set_type = digital_irq_set_type,
	.irq_bus_sync_unlock = digital_irq_sync,
	.flags = IRQCHIP_IMMUTABLE,
	GPIOCHIP_IRQ_RESOURCE_HELPERS,
};

static void digital_irq_valid(struct gpio_chip *chip, unsigned long *valid, unsigned int lines)
{
	struct digital_gpio *gpio = gpiochip_get_data(chip);

	bitmap_clear(valid, gpio->inputs, lines - gpio->inputs);
}

/* These are not nested threaded interrupts, since gpiolib's debounce asks for a plain handler. */
void digital_gpio_deliver(struct digital *dig, u64 lines)
{
	for (; lines; lines &= lines - 1)
		generic_handle_irq_safe(irq_find_mapping(dig->gpio->chip.irq.domain,
							 __ffs64(lines)));
}

static bool digital_gpio_try_close(struct databoard_proxy *proxy)
{
	struct digital_gpio *gpio = (void *)proxy->priv;
	unsigned long flags = databoard_lock(gpio->bus);
	struct gpio_chip *chip = &gpio->chip;
	bool unused = !gpio->requested;
	const char *label;
	int line;

	databoard_unlock(gpio->bus, flags);
	if (!unused || !gpio->added)
		return unused;
	/* gpiolib still has work to do on a line after it has told us that it is free. */
	for_each_requested_gpio(chip, line, label)
		unused = false;
	if (unused)
		databoard_gpio_directions_end(&gpio->directions);
	return unused;
}

int digital_gpio_add(struct digital *dig)
{
	struct device *dev = databoard_dev(dig->card);
	struct databoard_proxy *proxy;
	struct digital_gpio *gpio;
	struct gpio_chip *chip;
	unsigned int line;
	char name[32];
	int err;

	snprintf(name, sizeof(name), "%s-gpio", dev_name(dev));
	proxy = databoard_proxy_create(dev, name, digital_gpio_try_close, sizeof(*gpio));
	if (IS_ERR(proxy))
		return PTR_ERR(proxy);
	gpio = (void *)proxy->priv;
	gpio->proxy = proxy;
	gpio->bus = dig->card->bus;
	gpio->inputs = dig->card->info.inputs;
	gpio->dig = dig;
	databoard_gpio_directions_init(&gpio->directions, &gpio->chip);
	dig->gpio = gpio;

	chip = &gpio->chip;
	chip->ngpio = gpio->inputs + dig->type->outputs;
	if (WARN_ON(chip->ngpio > DIGITAL_MAX_LINES))
		return -EINVAL;
	for (line = 0; line < chip->ngpio; line++) {
		digital_line(dig->type, line, name);
		databoard_line_name(dig->card, name, gpio->name_text[line]);
		gpio->names[line] = gpio->name_text[line];
	}
	strscpy(gpio->label, dev_name(dev), sizeof(gpio->label));
	chip->label = gpio->label;
	chip->parent = &proxy->dev;
	chip->owner = THIS_MODULE;
	chip->base = -1;
	chip->request = digital_gpio_request;
	chip->free = digital_gpio_free;
	chip->get_direction = digital_gpio_direction;
	chip->direction_input = digital_gpio_input;
	chip->direction_output = digital_gpio_set;
	chip->get = digital_gpio_get;
	chip->get_multiple = digital_gpio_get_multiple;
	chip->set = digital_gpio_set_op;
	chip->set_multiple = digital_gpio_set_multiple_op;
	if (gpio->inputs) {
		gpio_irq_chip_set_chip(&chip->irq, &digital_irq_chip);
		chip->irq.handler = handle_simple_irq;
		chip->irq.default_type = IRQ_TYPE_NONE;
		chip->irq.init_valid_mask = digital_irq_valid;
	}

	/* Before 6.2 a kernel has room for only so many GPIO lines, and a full rack has more. */
	err = devm_databoard_gpio_name_lines(chip, gpio->names) ?:
	      devm_gpiochip_add_data(&proxy->dev, chip, gpio);
	gpio->added = !err;
	if (err != -ENOSPC)
		return err;
	dev_warn(dev, "the kernel has no GPIO numbers left; use /dev/%s\n", dev_name(dev));
	return 0;
}

void digital_gpio_remove(struct digital *dig)
{
	struct digital_gpio *gpio = dig->gpio;
	unsigned long flags = databoard_lock(gpio->bus);

	gpio->dig = NULL;
	databoard_unlock(gpio->bus, flags);
	databoard_proxy_remove(gpio->proxy);
}
