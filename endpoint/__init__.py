"""Every way in: the HTTP service, its page, the command line and the settings."""
