"""Every request and result model of Striation. Depends on pydantic alone."""
