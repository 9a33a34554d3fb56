"""One module per kind, from request through mechanics to result. Units are converted here."""
