"""Step 6: estimates become tables, figures and verdicts on disk."""
