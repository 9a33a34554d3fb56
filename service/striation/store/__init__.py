"""Tables and queries. Each query takes a connection, so that its caller decides what is one transaction."""
