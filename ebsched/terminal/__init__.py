"""The bodies of the subcommands, and what they share."""
