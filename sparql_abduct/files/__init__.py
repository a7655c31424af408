"""Reading RDF and text files as people save them."""
