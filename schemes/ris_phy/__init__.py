"""Channels, modems, codes and detectors. Usable alone: nothing here knows about the sweep engine.

Import from the submodules. Nothing is re-exported here, because a scheme's stored tallies are tied
to the modules that it imports.

Conventions: noise is CN(0, 1), constellations have unit mean energy, a positive LLR means bit 0.
"""
