"""The soak: analyses posted to PostgreSQL with two workers, while everything is killed, frozen and restarted."""
