"""Step 3: points are cut into seeded batches, scheduled and run."""
