"""Exploratory query answering: the narrower and broader queries near a given one, with their answers.

It follows Andreşel, Ibáñez-García and Ortiz, "A Framework for Exploratory Query Answering with Ontologies". A
*template* is a query with terms marked to be specialized or generalized. The *reformulation axioms* say what each may
become, and the queries that result are the template's *query space*.
"""
