"""`python -m ris_sweep` is the `ris-sweep` command."""

from ris_sweep.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
