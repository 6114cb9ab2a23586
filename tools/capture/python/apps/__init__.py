"""One module for each framework. Its `ask` plays one turn."""
