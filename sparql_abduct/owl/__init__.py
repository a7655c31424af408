"""The translation of OWL in RDF into normal-form rules, with a record of what is left out."""
