"""Groups of individuals that are alike, and counts over them that know whether they are of a sample."""

from typing import NamedTuple, Self

from sparql_abduct.logic.rules import Role, is_inverse, property_of
from sparql_abduct.logic.terms import TYPE, Term


class PeerGroup(NamedTuple):
    """The individuals that have a link by a role: to this value, or with None to any. A class is such a group."""

    role: Role
    value: Term | None = None
    # Whether the role is the one that the data has in the place of rdf:type.
    is_by_class_link: bool = False

    @classmethod
    def of_class(cls, name: Term) -> Self:
        return cls(TYPE, name)

    @property
    def class_name(self) -> Term | None:
        return self.value if self.role == TYPE or self.is_by_class_link else None

    def noun(self, *, is_plural: bool) -> str:
        """What a member is called, with terms in full."""
        ending, name = "s" * is_plural, f"“{property_of(self.role)}”"
        if self.class_name:
            return self.class_name + ending
        if is_inverse(self.role):
            return f"value{ending} of {name}" + (f" for {self.value}" if self.value else "")
        return f"individual{ending} with {name}" + (f" {self.value}" if self.value else "")


class Share(NamedTuple):
    """How many of a group's members that were counted have something."""

    have: int
    counted: int
    group: PeerGroup | None
    # False where the group has members that were not counted.
    is_whole: bool
    # Whether the individual that is compared with them was left out.
    is_of_others: bool = False

    @property
    def rate(self) -> float:
        """The chance that one more member has it. It is a half where none was counted, and never 0 or 1."""
        return (self.have + 0.5) / (self.counted + 1)

    def in_words(self, has: str = "has one", have: str = "have one") -> str:
        """The count as a sentence, given the singular and the plural of what is said. Empty if none was counted.

        3,635 of the 3,749 songs have one.
        All 31 songs in a sample have one.
        The only other venue has one.
        """
        if not (self.group and self.counted):
            return ""
        noun, other = self.group.noun(is_plural=self.counted > 1), "other " * (self.is_of_others and self.is_whole)
        if self.counted == 1 and self.is_whole:
            return f"The only {other}{noun} {has}." if self.have else f"No {other}{noun} {has}."
        members = f"{self.counted:,} {other}{noun}{'' if self.is_whole else ' in a sample'}"
        if self.have == self.counted == 2 and self.is_whole:
            return f"Both {other}{noun} {have}."
        if self.have == self.counted > 1:
            return f"All {members} {have}."
        number = f"{self.have:,}" if self.have else "None"
        return f"{number} of {'the ' * self.is_whole}{members} {have if self.have > 1 else has}."
