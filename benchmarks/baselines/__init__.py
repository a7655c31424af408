"""Other ways to answer a why-not question in the `named` mode, to measure against."""
