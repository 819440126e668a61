"""Calls to a user's function, with the checks and the advice that go with them."""
