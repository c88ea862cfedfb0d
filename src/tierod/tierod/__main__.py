"""`python -m tierod` is the tierod command."""

from tierod.cli.main import main

main()
