# No Ray: trials run in this process, for debugging.
name: inline
