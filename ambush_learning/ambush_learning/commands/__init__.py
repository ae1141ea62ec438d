"""The subcommands that this package adds to `ambush`. They import torch only once they run."""
