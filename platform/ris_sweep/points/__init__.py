"""Step 2: a `RunConfig` becomes series of checked points."""
