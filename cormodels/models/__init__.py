"""The models, a package each."""
