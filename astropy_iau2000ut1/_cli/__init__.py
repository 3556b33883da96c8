"""The command ``iau2000ut1``.

``process`` runs it, ``parser`` reads the command line, and ``commands`` has one module
for each subcommand. A subcommand gets its times as a `TimeSequence`, computes a `Report`
block by block, and passes that to ``output``, which chooses the format.
"""

from .process import main

__all__ = ["main"]
