"""The fit of the table of weights, by which the product judges its candidate fixes."""
