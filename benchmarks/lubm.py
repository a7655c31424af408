"""Data in the shape of the Lehigh University Benchmark, with its vocabulary and its IRIs.

Each university has a random stream of its own, so a larger data set begins with every smaller one.
"""

from collections.abc import Iterator
from random import Random

UB = "http://swat.cse.lehigh.edu/onto/univ-bench.owl#"
_TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
# Degrees come from this many universities, whatever the number that is generated.
_KNOWN_UNIVERSITIES = 1000
# For each rank: how many a department has, and how many publications each of them.
_FACULTY = {
    "FullProfessor": ((7, 10), (15, 20)),
    "AssociateProfessor": ((10, 14), (10, 18)),
    "AssistantProfessor": ((8, 11), (5, 10)),
    "Lecturer": ((5, 7), (0, 5)),
}


def generate(universities: int, seed: int = 0) -> Iterator[str]:
    """Lines of N-Triples, none of them twice."""
    declared: set[str] = set()
    for number in range(universities):
        random = Random(f"{seed} {number}")
        mentioned = {_university(number)}
        yield _link(_university(number), "name", f'"University{number}"')
        # As in LUBM(1, 0), the first has 15 departments and about 100,000 triples.
        for index in range(random.randint(15, 25) if number else 15):
            yield from _Department(number, index, random, mentioned).lines()
        yield from (_member(university, "University") for university in sorted(mentioned - declared))
        declared |= mentioned


class _Department:
    """The generator of one department's triples."""

    def __init__(self, university: int, index: int, random: Random, universities: set[str]) -> None:
        self._name = f"Department{index}"
        self._host = f"{self._name}.University{university}.edu"
        self._iri = f"<http://www.{self._host}>"
        self._university = _university(university)
        self._random = random
        self._universities = universities
        self._courses: dict[str, list[str]] = {"Course": [], "GraduateCourse": []}
        self._professors: list[str] = []
        self._publications: list[str] = []

    def lines(self) -> Iterator[str]:
        between = self._random.randint
        yield from _named(self._iri, "Department", self._name)
        yield _link(self._iri, "subOrganizationOf", self._university)
        faculty = 0
        for rank, (count, publications) in _FACULTY.items():
            for number in range(between(*count)):
                faculty += 1
                yield from self._teacher(rank, number, between(*publications))
        yield _link(self._professors[0], "headOf", self._iri)
        for number in range(between(8 * faculty, 14 * faculty)):
            yield from self._undergraduate(number)
        unassisted = self._random.sample(self._courses["Course"], len(self._courses["Course"]))
        for number in range(between(3 * faculty, 4 * faculty)):
            yield from self._graduate(number, unassisted)
        for number in range(between(10, 20)):
            group = self._local(f"ResearchGroup{number}")
            yield _member(group, "ResearchGroup")
            yield _link(group, "subOrganizationOf", self._iri)

    def _teacher(self, rank: str, number: int, publications: int) -> Iterator[str]:
        teacher = self._local(f"{rank}{number}")
        yield from self._person(rank, number, "worksFor")
        for degree in ("undergraduateDegreeFrom", "mastersDegreeFrom", "doctoralDegreeFrom"):
            yield _link(teacher, degree, self._some_university())
        for kind, courses in self._courses.items():
            for _ in range(self._random.randint(1, 2)):
                name = f"{kind}{len(courses)}"
                courses.append(self._local(name))
                yield from _named(courses[-1], kind, name)
                yield _link(teacher, "teacherOf", courses[-1])
        if rank != "Lecturer":
            self._professors.append(teacher)
            yield _link(teacher, "researchInterest", f'"Research{self._random.randrange(30)}"')
        for index in range(publications):
            self._publications.append(self._local(f"{rank}{number}/Publication{index}"))
            yield from _named(self._publications[-1], "Publication", f"Publication{index}")
            yield _link(self._publications[-1], "publicationAuthor", teacher)

    def _undergraduate(self, number: int) -> Iterator[str]:
        student = self._local(f"UndergraduateStudent{number}")
        yield from self._person("UndergraduateStudent", number, "memberOf")
        yield from (_link(student, "takesCourse", course) for course in self._some(self._courses["Course"], 2, 4))
        if self._random.random() < 0.2:
            yield _link(student, "advisor", self._random.choice(self._professors))

    def _graduate(self, number: int, unassisted: list[str]) -> Iterator[str]:
        student = self._local(f"GraduateStudent{number}")
        yield from self._person("GraduateStudent", number, "memberOf")
        yield _link(student, "undergraduateDegreeFrom", self._some_university())
        yield _link(student, "advisor", self._random.choice(self._professors))
        for course in self._some(self._courses["GraduateCourse"], 1, 3):
            yield _link(student, "takesCourse", course)
        yield from (_link(paper, "publicationAuthor", student) for paper in self._some(self._publications, 0, 5))
        job = self._random.random()
        if job < 0.22 and unassisted:
            yield _member(student, "TeachingAssistant")
            yield _link(student, "teachingAssistantOf", unassisted.pop())
        elif job > 0.71:
            yield _member(student, "ResearchAssistant")

    def _person(self, kind: str, number: int, membership: str) -> Iterator[str]:
        name = f"{kind}{number}"
        person = self._local(name)
        yield from _named(person, kind, name)
        yield _link(person, membership, self._iri)
        yield _link(person, "emailAddress", f'"{name}@{self._host}"')
        yield _link(person, "telephone", '"xxx-xxx-xxxx"')

    def _some(self, choices: list[str], least: int, most: int) -> list[str]:
        return self._random.sample(choices, self._random.randint(least, most))

    def _some_university(self) -> str:
        university = _university(self._random.randrange(_KNOWN_UNIVERSITIES))
        self._universities.add(university)
        return university

    def _local(self, name: str) -> str:
        return f"<http://www.{self._host}/{name}>"


def _university(number: int) -> str:
    return f"<http://www.University{number}.edu>"


def _named(subject: str, kind: str, name: str) -> tuple[str, str]:
    return _member(subject, kind), _link(subject, "name", f'"{name}"')


def _member(subject: str, kind: str) -> str:
    return f"{subject} {_TYPE} <{UB}{kind}> .\n"


def _link(subject: str, name: str, target: str) -> str:
    return f"{subject} <{UB}{name}> {target} .\n"
