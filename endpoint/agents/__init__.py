"""The Model Context Protocol: tools that only read, with replies that are short enough for a language model."""
