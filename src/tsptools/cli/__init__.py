"""The command line: a thin module a command, and the options that they share."""
