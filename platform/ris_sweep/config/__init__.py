"""Step 1: the command line and config files become a validated `RunConfig`."""
