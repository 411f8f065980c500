"""The built-in schemes, one package each. The engine finds them through entry points."""
