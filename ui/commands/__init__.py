"""The commands. Each module has `add_commands(commands)`, and imports QGIS only inside a command that needs it."""
