"""Exploratory query answering (Andreşel, Ibáñez-García and Ortiz, 2020): the queries near a template."""
