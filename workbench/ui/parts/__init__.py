"""The components of a viewer: its controls, its lessons and the stage on which scenes are shown."""
