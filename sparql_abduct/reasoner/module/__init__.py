"""The module: the part of the store that one question reads, and the requests that fetch it."""
