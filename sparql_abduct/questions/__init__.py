"""One package for each kind of question that a user can ask. Each puts the packages below it to work."""
