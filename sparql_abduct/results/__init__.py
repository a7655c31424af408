"""What a why-not question returns, and its renderings."""
