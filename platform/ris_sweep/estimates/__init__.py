"""Step 5: tallies become estimates with intervals, and decide when a point stops."""
