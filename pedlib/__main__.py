"""`python -m pedlib` is the `pedlib` command."""

import sys

from pedlib.cli import main

sys.exit(main())
