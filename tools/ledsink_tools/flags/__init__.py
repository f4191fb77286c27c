"""The flags of each command. They stand apart, so that `--help` imports no command's libraries."""
