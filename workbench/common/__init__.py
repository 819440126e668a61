"""What every layer shares: array types, argument checks, the Param base, printing and atomic writing."""
