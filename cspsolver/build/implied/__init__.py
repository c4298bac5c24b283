"""What `--pre auto` adds. Each only repeats what several constraints say together."""
