"""How likely a missing fact is, and why: logic says which facts would do, and the data says which is probably true."""
