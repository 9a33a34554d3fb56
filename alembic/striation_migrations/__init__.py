"""Database migrations. A released migration is never edited."""
