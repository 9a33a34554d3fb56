"""A plant log in, and the stress, the usage and a crack out."""
