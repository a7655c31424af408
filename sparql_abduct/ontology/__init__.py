"""From OWL in RDF to rules, with a record of what is left out."""
