"""`python -m ratestudy`, for machines on which scripts are not on the path."""

from ratestudy.cli import main

main()
