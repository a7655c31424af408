"""The limit on the branches of a query, which are the conjunctive queries whose union it is."""

from sparql_abduct.errors import UnsupportedQueryError

MAX_BRANCHES = 512


def check_size(branches: int) -> None:
    if branches > MAX_BRANCHES:
        raise UnsupportedQueryError(
            f"The query has more than {MAX_BRANCHES} ways to match, through its UNION, OPTIONAL, VALUES, IN and paths. "
            "Give more of the expected answer, or keep only the alternatives that should return it."
        )
