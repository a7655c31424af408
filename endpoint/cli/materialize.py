"""The command `materialize`, which writes the data with what the ontology adds to it."""

import sys

import click

from endpoint.cli.flags import CommandWithSources, with_settings
from endpoint.settings import Settings
from sparql_abduct.deadline import Deadline


@click.command(cls=CommandWithSources, short_help="Write the data with what the ontology adds to it.")
@click.option("--only-new", is_flag=True, help="Leave out the triples that the data has already.")
@with_settings()
def materialize(settings: Settings, only_new: bool) -> None:
    """Write the data and what an EL ontology adds to it, as N-Triples.

    A store that has loaded them answers the queries of `rewrite --form combined`.

    \b
    sparql-abduct materialize --ontology campus.owl --data people.ttl > materialized.nt
    """
    from endpoint.sources import open_knowledge_base
    from sparql_abduct.answering.materialization import materialized

    reasoner = open_knowledge_base(settings).reasoner
    triples = materialized(reasoner, Deadline(), only_new=only_new)
    if unused := {omission.axiom for omission in reasoner.tbox.omissions if omission.concludes}:
        click.echo(
            f"Warning: axioms that are not fully used: {len(unused)}. `sparql-abduct check` lists them.", err=True
        )
    sys.stdout.buffer.writelines(f"{' '.join(triple)} .\n".encode() for triple in triples)
