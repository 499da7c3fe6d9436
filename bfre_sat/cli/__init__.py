"""The `bfre-sat` command. A subcommand's module imports the library only when it runs."""
