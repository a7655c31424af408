"""`python -m endpoint` is the sparql-abduct command."""

from endpoint.cli import main

main(prog_name="sparql-abduct")
