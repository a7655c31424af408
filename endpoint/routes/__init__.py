"""The HTTP routes. Each module has a `blueprint(service)`."""
