"""Growth laws and their integration."""
