"""A few slow robots capture a faster evader among obstacles."""
