import sys

from ambush.cli import main

sys.exit(main())
