"""What all dashboards share: the model and viewer bases, the shell, workers, and workarounds for Panel."""
