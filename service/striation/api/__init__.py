"""The HTTP interface: thin routes, problems and access control."""
