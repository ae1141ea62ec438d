"""One module a launch, each with `ARGUMENTS` and `describe(options)`."""
