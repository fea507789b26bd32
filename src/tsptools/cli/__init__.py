"""The command line: one thin module per command, and the options that the commands share."""
