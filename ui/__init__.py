"""The three ways in (the dock, Processing and the command line) and what they show."""
