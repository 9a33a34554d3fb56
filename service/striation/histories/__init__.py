"""Reading plant exports. Errors point at the reading option that settles them, or at the whole file."""
