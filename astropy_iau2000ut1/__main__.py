"""``python -m astropy_iau2000ut1``, which is the command ``iau2000ut1``."""

import sys

from ._cli import main

if __name__ == "__main__":
    sys.exit(main())
