// SPDX-License-Identifier: GPL-2.0
/*
 * An interrupt controller for the guest's device tree: its lines 0 to 7 are
 * the IO-APIC pins 16 to 23, which nothing else uses on QEMU's PC. It tells the
 * rig which lines are unmasked and when a handler runs, since the cores stand
 * still from an interrupt to the end of its handler.
 *
 * As a Linux module this file is under the GPL, version 2, unlike the rest of
 * the project. It runs only in the test guest and is never installed.
 */
#include <linux/acpi.h>
#include <linux/interrupt.h>
#include <linux/io.h>
#include <linux/irq.h>
#include <linux/irqdomain.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/of_address.h>

#define FIRST_PIN 16
#define LINES 8
#define IN_HANDLER 31

static int pin_irq[LINES];
static struct irq_domain *domain;
static void __iomem *state_register;
static unsigned long state;

/* Always called with interrupts off, on the guest's one processor. */
static void rig_intc_report(unsigned int bit, bool value)
{
	__assign_bit(bit, &state, value);
	writel(state, state_register);
}

static void rig_intc_mask(struct irq_data *data)
{
	disable_irq_nosync(pin_irq[data->hwirq]);
	rig_intc_report(data->hwirq, false);
}

static void rig_intc_unmask(struct irq_data *data)
{
	rig_intc_report(data->hwirq, true);
	enable_irq(pin_irq[data->hwirq]);
}

static struct irq_chip rig_intc_chip = {
	.name = "rig-intc",
	.irq_mask = rig_intc_mask,
	.irq_unmask = rig_intc_unmask,
};

static irqreturn_t rig_intc_forward(int irq, void *entry)
{
	rig_intc_report(IN_HANDLER, true);
	generic_handle_domain_irq(domain, (int *)entry - pin_irq);
	rig_intc_report(IN_HANDLER, false);
	return IRQ_HANDLED;
}

static int rig_intc_map(struct irq_domain *d, unsigned int irq, irq_hw_number_t line)
{
	irq_set_chip_and_handler(irq, &rig_intc_chip, handle_level_irq);
	return 0;
}

static const struct irq_domain_ops rig_intc_ops = {
	.map = rig_intc_map,
	.xlate = irq_domain_xlate_twocell,
};

static int __init rig_intc_init(void)
{
	struct device_node *node = of_find_compatible_node(NULL, NULL, "axivideo,rig-intc");

	if (!node)
		return -ENODEV;

	state_register = of_iomap(node, 0);
	if (!state_register)
		return -ENOMEM;

	for (int line = 0; line < LINES; line++) {
		int irq = acpi_register_gsi(NULL, FIRST_PIN + line, ACPI_LEVEL_SENSITIVE,
					    ACPI_ACTIVE_HIGH);

		pin_irq[line] = irq;
		if (irq < 0 ||
		    request_irq(irq, rig_intc_forward, IRQF_NO_AUTOEN, "rig-intc", &pin_irq[line]))
			return -EIO;
	}

	domain = irq_domain_add_linear(node, LINES, &rig_intc_ops, NULL);
	return domain ? 0 : -ENOMEM;
}
module_init(rig_intc_init);

MODULE_DESCRIPTION("IO-APIC pins for device-tree nodes");
MODULE_LICENSE("GPL");
