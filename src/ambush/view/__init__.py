"""Pictures of scenarios and episodes. Nothing heavy is imported here, so `view.style` is cheap to use alone."""
