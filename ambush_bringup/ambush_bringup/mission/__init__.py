"""The rules of a mission and its record, apart from the node that applies them."""
