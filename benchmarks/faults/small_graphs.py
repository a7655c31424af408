"""Small graphs of everyday domains, with the literals, optional values and naming habits that LUBM lacks."""

import re
from collections.abc import Iterator, Mapping
from random import Random
from typing import NamedTuple

from benchmarks.faults.graph import SUBCLASS, Graph, Triple
from sparql_abduct.logic.terms import OWL, RDFS, TYPE, XSD


class _Table(NamedTuple):
    """A class, how many members it has, and their properties.

    A property's value is a class (with `*` for several), a sort of literal, or words to choose from, as in `a/b`.
    With a closing `?`, most members lack it. Members are stated to be in one of the subclasses, but for the last.
    """

    name: str
    size: int
    properties: Mapping[str, str]
    subclasses: str = ""


DOMAINS = {
    "library": (
        _Table("Region", 7, {"label": "label", "partOf": "Region"}),
        _Table("City", 8, {"label": "label", "locatedIn": "Region", "population": "number"}),
        _Table("Publisher", 6, {"companyName": "title", "basedIn": "City", "foundedIn": "year?"}),
        _Table("Author", 18, {"fullName": "person", "birthYear": "year", "penName": "person?"}),
        _Table(
            "Book",
            40,
            {
                "title": "title",
                "writtenBy": "Author*",
                "editedBy": "Author?",
                "publishedBy": "Publisher",
                "price": "price as text",
            },
            "CrimeNovel HistoricalNovel TravelGuide MysteryNovel",
        ),
        _Table("Reader", 20, {"fullName": "person", "readerId": "id", "email": "id?"}),
        _Table("Loan", 45, {"borrower": "Reader", "item": "Book", "dueDate": "date", "status": "returned/renewed"}),
    ),
    "clinic": (
        _Table("Department", 6, {"label": "label", "subUnitOf": "Department"}),
        _Table("Ward", 8, {"wardName": "title", "inDepartment": "Department", "beds": "number"}),
        _Table(
            "Doctor",
            15,
            {"name": "person", "worksIn": "Ward", "staffId": "id"},
            "HeartSurgeon EyeSurgeon CardiacSurgeon",
        ),
        _Table(
            "Patient",
            35,
            {"name": "person", "patientId": "id", "weight": "price as text", "allergy": "nuts/latex/pollen?"},
        ),
        _Table(
            "Drug",
            14,
            {"label": "label", "unitPrice": "price", "approval": "approved/licensed"},
            "OralDrug InjectedDrug IntravenousDrug",
        ),
        _Table("Visit", 50, {"ofPatient": "Patient", "seenBy": "Doctor", "referredBy": "Doctor?", "visitDate": "date"}),
        _Table("Prescription", 40, {"issuedAt": "Visit", "hasDrug": "Drug", "dose": "number"}),
    ),
    "plant": (
        _Table("Site", 4, {"label": "title"}),
        _Table("Hall", 8, {"label": "title", "isPartOf": "Site", "floorArea": "number"}),
        _Table("Line", 14, {"label": "title", "hasLocation": "Hall"}, "PackingLine AssemblyLine FinalAssemblyLine"),
        _Table(
            "Machine",
            30,
            {"isPartOf": "Line", "serialNumber": "id", "lastServiced": "date?", "state": "installed/certified"},
        ),
        _Table("Series", 50, {"seriesId": "id", "interval": "price as text"}),
        _Table(
            "Sensor",
            50,
            {"isPointOf": "Machine", "hasSeries": "Series", "unit": "kelvin/pascal/hertz"},
            "OilTemperatureSensor OilPressureSensor MotorSpeedSensor LubricantTemperatureSensor",
        ),
    ),
    "shop": (
        _Table("Category", 10, {"label": "label", "broader": "Category"}),
        _Table("Country", 5, {"label": "label", "countryCode": "id"}),
        _Table("Supplier", 9, {"supplierName": "title", "basedIn": "Country", "rating": "number?"}),
        _Table(
            "Product",
            36,
            {"productName": "title", "inCategory": "Category", "suppliedBy": "Supplier", "price": "price"},
            "FreshFood FrozenFood HandTool IcedFood",
        ),
        _Table("Customer", 22, {"customerName": "person", "customerId": "id", "livesIn": "Country", "phone": "id?"}),
        _Table(
            "Order",
            40,
            {
                "placedBy": "Customer",
                "contains": "Product*",
                "total": "price as text",
                "status": "shipped/delivered/cancelled",
                "giftFor": "Customer?",
            },
        ),
    ),
}
_GIVEN = "Amara Björn Chloé Dmitri Esther Farid Greta Hiro Inês Jonas Keiko Lucía Malik Noor Oskar Priya"
_FAMILY = "Abara Brandt Castaño Dubois Eriksen Fontaine Gómez Haddad Ivanov Jensen Kowalski Lindqvist Müller Novak"
_ADJECTIVES = "Amber Silent Northern Hollow Golden Rapid Misty Upper Ancient Bright Crimson Quiet Little Grand"
_NOUNS = "Harbour Meadow Summit Orchard Bridge Garden Valley Forge Café Island Tower River Market Grove"


def small_graph(domain: str, seed: int = 0) -> Graph:
    return _Maker(domain, Random(f"{seed} {domain}")).graph()


class _Maker:
    """The generator of one graph. Its size, its style of names and its axioms vary with the seed."""

    def __init__(self, domain: str, random: Random) -> None:
        self._domain, self._random = domain, random
        self._scale = random.uniform(0.7, 2)
        self._has_underscores = random.random() < 0.4
        self._has_numbered_iris = random.random() < 0.5
        self._members: dict[str, list[str]] = {}

    def graph(self) -> Graph:
        tables = DOMAINS[self._domain]
        data = [triple for table in tables for triple in self._facts(table)]
        return Graph(data, (triple for table in tables for triple in self._axioms(table)))

    def _facts(self, table: _Table) -> Iterator[Triple]:
        members = self._members[table.name] = []
        for number in range(round(table.size * self._scale)):
            title = self._words(_ADJECTIVES, _NOUNS)
            own = f"{table.name.lower()}{number + 1}" if self._has_numbered_iris else title.replace(" ", "")
            individual = f"<http://{self._domain}.example/{table.name.lower()}/{own}>"
            if individual in members:
                continue
            yield individual, TYPE, self._name(self._random.choice(table.subclasses.split()[:-1] or [table.name]))
            for link, sort in table.properties.items():
                # Even a value that is expected is missing now and then.
                if self._random.random() < (0.35 if sort.endswith("?") else 0.98):
                    yield from ((individual, self._name(link), each) for each in self._values(sort.rstrip("?"), title))
            members.append(individual)

    def _values(self, sort: str, title: str) -> list[str]:
        random = self._random
        if (members := self._members.get(sort.rstrip("*"))) is not None:
            return random.sample(members, min(len(members), random.choice([1, 1, 2, 3]) if "*" in sort else 1))
        if sort == "label":
            english = f'"{title}"@{random.choice(["en", "en", "en", "en-gb"])}'
            return [english, f'"{title.split()[1]} {self._words(_FAMILY)}"@de'][: random.randint(1, 2)]
        price = f"{random.randint(2, 120)}{random.choice(['', '.5', '.95'])}"
        literals = {
            "title": f'"{title}"',
            "person": f'"{self._words(_GIVEN, _FAMILY)}"',
            "id": f'"{self._domain[0].upper()}-{random.randrange(10_000, 100_000)}"',
            "number": f'"{random.randint(5, 900)}"^^<{XSD}integer>',
            "year": f'"{random.randint(1900, 2005)}"^^<{XSD}integer>',
            "date": f'"2023-{random.randint(1, 12):02}-{random.randint(1, 28):02}"^^<{XSD}date>',
            "price": f'"{price}"^^<{XSD}decimal>',
            "price as text": f'"{price}"',
        }
        return [literals.get(sort) or f'"{random.choice(sort.split("/"))}"']

    def _axioms(self, table: _Table) -> Iterator[Triple]:
        yield self._name(table.name), TYPE, f"<{OWL}Class>"
        subclasses = [self._name(each) for each in table.subclasses.split()]
        yield from ((each, SUBCLASS, self._name(table.name)) for each in subclasses)
        if subclasses and self._random.random() < 0.5:
            yield subclasses[0], f"<{OWL}disjointWith>", subclasses[1]
        for link, sort in table.properties.items():
            if sort in self._members and self._random.random() < 0.3:
                yield self._name(link), TYPE, f"<{OWL}FunctionalProperty>"

    def _name(self, name: str) -> str:
        if name == "label":
            return f"<{RDFS}label>"
        if self._has_underscores:
            parted = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name)
            name = parted.lower() if name[0].islower() else parted
        return f"<http://{self._domain}.example/terms#{name}>"

    def _words(self, *lists: str) -> str:
        return " ".join(self._random.choice(each.split()) for each in lists)
