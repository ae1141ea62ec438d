"""A lab without the lab: a mock Motive on UDP, and simulated bases that it watches."""
