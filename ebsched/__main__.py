"""`python -m ebsched` is the `ebsched` command."""

from ebsched.cli import main

main()
