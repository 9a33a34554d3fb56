"""From a request's wall, material, loads and laws to the mechanics'. Units change here."""
