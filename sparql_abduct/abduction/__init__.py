"""The search for minimal sets of missing facts."""
