"""The page in Chromium. This is a package, so that its files share one browser and their services."""
