"""NARE at play: what the networks are shown, the networks themselves, and the guide that asks them."""
