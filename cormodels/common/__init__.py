"""What the models share: the face of their results, clouds, the bootstrap and cross-checks."""
