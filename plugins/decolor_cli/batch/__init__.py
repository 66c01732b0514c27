"""From the words of a command line to saved files: inputs, plans, conversion and saving."""
