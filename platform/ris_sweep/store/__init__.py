"""Step 4: tallies and the list of sweeps are kept in SQLite."""
