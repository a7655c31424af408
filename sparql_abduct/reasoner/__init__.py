"""What follows from the ontology and the store.

`datalog` compiles the axioms into a program, and `rewriting` rolls a query up into it. `evaluation` runs that program
over the `module`, which is the small part of the store that a question reads. `reasoner.py` joins them.
"""
