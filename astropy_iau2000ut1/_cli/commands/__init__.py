"""The subcommands. Each module has ``add_parser`` and ``run``."""
