"""What a kind is, and how a request is validated, run and presented."""
