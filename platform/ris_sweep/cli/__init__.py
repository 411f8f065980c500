"""The `ris-sweep` command."""
