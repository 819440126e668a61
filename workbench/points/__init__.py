"""Point sets and their randomizations."""
