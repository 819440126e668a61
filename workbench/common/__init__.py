"""What every layer shares.

`settings` is the Param base of all that a user configures, and `records` the base of all that comes back. `arguments`
checks what is given, `arrays` and `types` name it, and `moved` keeps the import paths of earlier releases.
"""
