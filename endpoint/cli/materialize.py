"""The command `materialize`, which writes the data with what the ontology adds to it."""

import math

import click

from endpoint.cli.flags import CommandWithSources, flags, value_of, with_settings
from endpoint.settings import Settings
from endpoint.terminal import warn, write_data
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.runtime.option_tables import Option, seconds

_TIMEOUT = Option("timeout", seconds(zero=False), None, "Seconds after which to give up. By default, no limit.")


@click.command(cls=CommandWithSources, short_help="Write the data with what the ontology adds to it.")
@click.option("--only-new", is_flag=True, help="Leave out the triples that the data has already.")
@flags([_TIMEOUT])
@with_settings()
def materialize(settings: Settings, only_new: bool, timeout: str | None) -> None:
    """Write the data and what an EL ontology adds to it, as N-Triples.

    A store that has loaded them answers the queries of `rewrite --form combined`.

    \b
    sparql-abduct materialize --ontology campus.owl --data people.ttl > materialized.nt
    """
    allowed_seconds = value_of(_TIMEOUT, timeout) if timeout else math.inf

    from endpoint.sources import open_knowledge_base
    from sparql_abduct.owl.ontology import unread_imports_in_words
    from sparql_abduct.questions.answering.materialization import materialized
    from sparql_abduct.reasoner.reasoner import UNMERGED_NAMES

    kb = open_knowledge_base(settings)
    deadline = Deadline(kb.await_axioms(allowed_seconds), megabytes=math.inf)
    reasoner = kb.reasoner
    triples = materialized(reasoner, deadline, only_new=only_new)
    warn(reasoner.warnings)
    if unused := {omission.axiom for omission in reasoner.tbox.omissions if omission.concludes}:
        warn([f"axioms that are not fully used: {len(unused)}. `sparql-abduct check` lists them."])
    if reasoner.ties_names((), deadline):
        warn([UNMERGED_NAMES])
    warn(unread_imports_in_words(reasoner.ontology))
    write_data((f"{' '.join(triple)} .\n".encode() for triple in triples), "ntriples")
