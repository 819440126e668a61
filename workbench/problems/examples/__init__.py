"""The catalogue, and the other problems whose true values are known."""
