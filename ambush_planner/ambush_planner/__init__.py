"""The nodes that decide, and the parts that all AMBUSH nodes share."""
