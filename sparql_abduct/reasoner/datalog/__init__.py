"""From the normal form to a datalog program: slicing, role automata and saturation."""
